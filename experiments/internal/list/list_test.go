package list

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestTheOrderAndTheArgumentAreKept(t *testing.T) {
	words := []string{"bb", "a", "", "cc", "a"}
	before := slices.Clone(words)
	length, never := func(s string) int { return len(s) }, func(string) bool { return false }
	for name, c := range map[string][2]any{
		"Map":            {Map(words, length), []int{2, 1, 0, 2, 1}},
		"Map of none":    {Map([]string{}, length), []int{}},
		"Filter":         {Filter(words, func(s string) bool { return len(s) == 2 }), []string{"bb", "cc"}},
		"Filter to none": {Filter(words, never), []string(nil)},
		"Find":           {Find(words, func(s string) bool { return strings.ContainsAny(s, "ac") }), "a"},
		"Find none":      {Find(words, never), ""},
		"NonZero":        {NonZero(words...), []string{"bb", "a", "cc", "a"}},
		"Distinct":       {Distinct(words), []string{"bb", "a", "", "cc"}},
		"DistinctBy":     {DistinctBy(words, length), []string{"bb", "a", ""}},
		"Groups":         {Groups(words, length), [][]string{{"bb", "cc"}, {"a", "a"}, {""}}},
		"Transposed":     {Transposed([][]int{{1, 2, 3}, {4, 5, 6}}), [][]int{{1, 4}, {2, 5}, {3, 6}}},
		"the argument":   {words, before},
	} {
		if diff := cmp.Diff(c[1], c[0]); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}
