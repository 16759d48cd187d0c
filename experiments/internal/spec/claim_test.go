package spec

import (
	"fmt"
	"strings"
	"testing"
)

func TestWherePicksPoints(t *testing.T) {
	const claim = "\ncurve = [{ id = 'v', algorithm = 'ws-cg' }]\nclaim = [{ curve = 'v', is = 'survives', where = { %s } }]"
	for _, c := range []struct{ sweep, where, set, want string }{
		{"kappa = [10, 1e6]", "kappa = 1000000", "seed=1", "[false true]"},
		{"kappa = [10, 100]", "kappa = [10]", "kappa=10", "[true]"},
		{"kappa = [10, 100]", "kappa = [10]", "kappa=100", "[false]"},
		{"curve.v.inner = [1, 2]", "curve.v.inner = 2", "seed=1", "[false true]"},
		{"curve.v.inner = [1, 2]", "curve.v.inner = 2", "curve.v.inner=1", "[false]"},
	} {
		e := sparse(t, "sweep = { "+c.sweep+" }"+fmt.Sprintf(claim, c.where), c.set)
		var covered []bool
		for point := range e.Sweep.Len() {
			covered = append(covered, e.Claims[0].Where.Covers(e.Sweep, point))
		}
		if got := fmt.Sprint(covered); got != c.want {
			t.Errorf("%+v covers %s", c, got)
		}
	}
}

func TestFlagsLeaveOutWhatTheyWouldFalsify(t *testing.T) {
	const text = `sweep.kappa = [1, 10]
curve = [{ algorithm = 'vamp' }, { algorithm = 'amp' }]
published = [{ id = 'p', points = [[10, -40]] }]
claim = [{ curve = 'vamp', is = 'within', of = 'P', db = 1 }, { curve = 'vamp', is = 'better', of = 'amp', db = 1 }, { curve = 'vamp', is = 'survives' }]`
	for set, want := range map[string][3]int{
		"kappa=[10, 100]":  {1, 3, 0},
		"kappa=10":         {0, 2, 2}, // x is now the iteration
		"delta=[0.4, 0.5]": {0, 2, 2},
		"metric=success":   {0, 1, 3},
	} {
		e := sparse(t, text, set)
		if got := [3]int{len(e.Published), len(e.Claims), len(e.Notes)}; got != want {
			t.Errorf("--set %s leaves published curves, claims and notes %v, want %v: %s", set, got, want, strings.Join(e.Notes, "; "))
		}
		checkEncoding(t, e)
	}
}
