package ep

import (
	"math"
	"testing"
)

// Where two columns are alike, a run can swing until r is far off in those entries.
func TestNoComponentFollowsAnEntryThatRunsAway(t *testing.T) {
	x, r, v := shape{power: 1, entries: 40}, make([]float64, 40), make([]float64, 40)
	for i := range r {
		v[i] = 1e-4
	}
	prior := x.levels([]float64{1})
	prior.Components[3].Variance = 1e-4 // so that no measured entry belongs to it
	r[0], v[0] = 1e4, 1e6
	for range 20 {
		prior.refit(prior.tabulate(&prior.table, r, v, 1))
	}
	if got := prior.Posterior(r, v, 1).Mean[0]; math.Abs(got) > 3*math.Sqrt(40) {
		t.Errorf("an entry of an x whose norm is about 6 is put at %g, under %v", got, prior.Components)
	}
}
