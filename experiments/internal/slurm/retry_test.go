package slurm

import "testing"

func TestRanges(t *testing.T) {
	for want, indices := range map[string][]int{"": nil, "2": {2}, "0-2,5": {0, 1, 2, 5}, "1,3-4,9-10": {1, 3, 4, 9, 10}} {
		if got := Ranges(indices); got != want {
			t.Errorf("Ranges(%v) = %q, want %q", indices, got, want)
		}
	}
}
