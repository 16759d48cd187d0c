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

func TestPublishedColumnsGoByTheirNames(t *testing.T) {
	for _, c := range []struct{ sweep, file, want string }{
		{"", "t,nmse_db\n0,-1.5\n1,-2.5\n2,-3.5\n", "[[0 -1.5] [1 -2.5] [2 -3.5]]"},
		{"", "0,1\n0.5,-2.5\n", "[[0 1] [0.5 -2.5]]"},
		{"", "NMSE_dB;t\n-1,5;0\n-2,5;4\n", "[[0 -1.5] [4 -2.5]]"},
		{"", "error,t\n-1.5,3\n", "[[3 -1.5]]"},
		{"", "t,other,p\n0,9.5,-1.5\n1,9.5,-2.5\n2,9.5,-3.5\n", "[[0 -1.5] [1 -2.5] [2 -3.5]]"},
		{"", ",nmse_db,t\n0,-1.5,5\n1,-2.5,6\n", "[[5 -1.5] [6 -2.5]]"},
		{"kappa = [1, 10]", "nmse,t,kappa\n-1.5,29,10\n", "[[10 -1.5]]"},
		{"kappa = [1, 10], signal.sparsity = [0.1]", "sparsity,kappa\n0.5,10\n", "[[10 0.5]]"},
		{"", "t,nmse_db\n0,\n1,-2.5\n5,-3.5\n", "a row that lacks a value"},
		{"", "a,b,c\n0.5,1,2\n", "a header that names t and nmse_db"},
		{"", "t,psnr_db\n0,30.5\n", `set metric = "psnr"`},
	} {
		dir := t.TempDir()
		writeFile(t, dir, "p.csv", []byte(c.file))
		e, err := resolve(dir, sparseDefaults+"sweep = {"+c.sweep+"}\npublished = [{ id = 'p', file = 'p.csv' }]"+oneCurve, Overrides{})
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(e.Published[0].Points)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%q gives %s, want %s", c.file, got, c.want)
		}
	}
}
