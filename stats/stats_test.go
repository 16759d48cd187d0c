package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestNMSE(t *testing.T) {
	if got := NMSE([]float64{3, 5}, []float64{3, 4}); got != 1.0/25 {
		t.Errorf("NMSE = %v, want 1/25", got)
	}
}

func TestAtAveragesBeforeTakingDecibels(t *testing.T) {
	c := Curve{{0.1, 0.01, 0.5}, {0.2, 0.03}, {0.3}}
	// The mean is 0.2 and the deviation 0.1; tables give t = 4.302653 for two degrees of freedom.
	s, spread := c.At(0), 4.342945*4.302653*0.1/math.Sqrt(3)/0.2
	if math.Abs(s.DB+6.98970) > 1e-5 || math.Abs(s.HighDB-s.DB-spread) > 1e-5 || math.Abs(s.DB-s.LowDB-spread) > 1e-5 || s.Alive != 3 {
		t.Errorf("At(0) = %+v, want −6.9897 ± %.5f of 3", s, spread)
	}
	if s := c.At(1); s.Alive != 2 || math.Abs(s.DB+16.98970) > 1e-5 {
		t.Errorf("At(1) = %+v, want −16.9897 of 2", s)
	}
	if s := c.At(2); s.Alive != 1 || math.IsNaN(s.DB) || !math.IsNaN(s.LowDB) {
		t.Errorf("At(2) = %+v, want one survivor and no interval", s)
	}
	if s := c.At(3); s.Alive != 0 || !math.IsNaN(s.DB) {
		t.Errorf("At(3) = %+v, want none alive", s)
	}
}

// curve makes one iteration from decibels. NaN is a realization that broke down.
func curve(dbs ...float64) Curve {
	c := make(Curve, len(dbs))
	for i, db := range dbs {
		if !math.IsNaN(db) {
			c[i] = []float64{math.Pow(10, db/10)}
		}
	}
	return c
}

func TestVerdicts(t *testing.T) {
	x := math.NaN()
	// The realizations differ far more than the methods, so only pairing can tell these apart.
	base, lower := curve(-10, -20, -30, -15), curve(-10.2, -20.21, -30.19, -15.2)
	noisy, partly, dead := curve(-11, -19, -31.2, -14.1), curve(-10.2, -20.21, -30.19, x), curve(x, x, x, x)
	outlier, level := curve(-40, -40, -40, -40, -40, -40, -40, -40, -40, -10), curve(-30, -30, -30, -30, -30, -30, -30, -30, -30, -30)
	for _, c := range []struct {
		name   string
		got    Verdict
		want   Outcome
		detail string
	}{
		{"close", lower.Within(base, 0.3, 0), Holds, "-0.20 ± 0.01"},
		{"not that close", lower.Within(base, 0.1, 0), Fails, ""},
		{"not that close, from above", base.Within(lower, 0.1, 0), Fails, "+0.20"},
		{"closeness inside the noise", noisy.Within(base, 0.3, 0), Unclear, ""},
		{"close on survivors only", partly.Within(base, 0.3, 0), Unclear, "3 of 4 alive"},
		{"a dead curve is not close", dead.Within(base, 0.3, 0), Fails, "all broken down"},
		{"nothing to be close to", base.Within(dead, 0.3, 0), Unclear, ""},
		{"one realization", lower[:1].Within(base[:1], 0.3, 0), Unclear, "no interval"},
		{"better", lower.Better(base, 0, 0), Holds, ""},
		{"not better by that much", lower.Better(base, 0.3, 0), Fails, ""},
		{"worse", base.Better(lower, 0, 0), Fails, ""},
		{"equal is not better", base.Better(base, 0, 0), Fails, ""},
		{"gain inside the noise", noisy.Better(base, 0, 0), Unclear, ""},
		{"better on survivors only", partly.Better(base, 0, 0), Unclear, ""},
		{"worse than survivors only", base.Better(partly, 0, 0), Unclear, ""},
		{"better than a dead curve", base.Better(dead, 0, 0), Holds, ""},
		{"dead is not better", dead.Better(base, 0, 0), Fails, ""},
		{"both dead", dead.Better(dead, 0, 0), Unclear, ""},
		{"all break", Curve{{1}, {1, 1, 1}}.Breaks(3), Holds, "at t = 1 to 3"},
		{"some break", Curve{{1}, {1, 1, 1}}.Breaks(2), Unclear, "1 of 2"},
		{"none breaks", base.Breaks(0), Fails, ""},
		{"alive but diverged", Curve{{0.5, 2}}.Survives(1), Unclear, "3.01 dB"},
		{"alive but climbed back", Curve{{1, 1e-9, 1e-9}, {1, 1e-9, 0.9}}.Survives(2), Fails, "1 of 2 became unstable by t = 2, at t = 2"},
		{"unstable in each way", Curve{{1}, {1, 0.01, 0.11, 0.01}, {1, 1, 1, 1}}.Unstable([][]float64{2: {1, 1, 1, 1001}}, [][]float64{2: {1, 1, 1, 1}}, 3), Holds, "at t = 1 to 3"},
		{"not unstable yet", Curve{{1, 0.01, 0.09, 1}}.Unstable([][]float64{{1, 1, 999, 1}}, [][]float64{{1, 1, 1, 1}}, 2), Fails, "0 of 1"},
		{"some unstable", Curve{{1}, {1, 1}}.Unstable(nil, nil, 1), Unclear, "1 of 2"},
		{"better run by run, but drawn worse", outlier.Better(level, 0, 0), Unclear, "but +10.04 dB as drawn"},
		{"worse run by run, but drawn better", level.Better(outlier, 0, 0), Unclear, ""},
		{"better in the median, as drawn", Scores{Runs: outlier, Median: true}.Better(Scores{Runs: level, Median: true}, 9, 0), Holds, "-40.00 dB against -30.00 dB"},
		{"too few for a median", Scores{Runs: lower, Median: true}.Better(Scores{Runs: base, Median: true}, 0, 0), Unclear, "six pairs"},
		{"a higher gain is better", Scores{Runs: [][]float64{{31}, {32}, {33.1}}, Scale: Gain}.Better(Scores{Runs: [][]float64{{30}, {31}, {32}}, Scale: Gain}, 0.5, 0), Holds, "+1.0333"},
		{"a higher loss is not", Scores{Runs: [][]float64{{31}, {32}, {33.1}}, Scale: Loss}.Better(Scores{Runs: [][]float64{{30}, {31}, {32}}, Scale: Loss}, 0, 0), Fails, ""},
		{"a breakdown is no success", Scores{Runs: [][]float64{{1}, {1}}, Scale: Success}.Better(Scores{Runs: [][]float64{{0}, nil}, Scale: Success}, 0.5, 0), Holds, ""},
		{"close to a published value", Scores{Runs: curve(-20, -20.1, -20.2)}.Within(Scores{Runs: curve(-20), Exact: true}, 0.4, 0), Holds, "-0.10 ± 0.25"},
		{"far from it", Scores{Runs: curve(-20, -20.1, -20.2)}.Within(Scores{Runs: curve(-21), Exact: true}, 0.4, 0), Fails, ""},
		{"outlasting is not enough", Curve{{0.5, 10}}.Better(Curve{{0.5}}, 0, 1), Unclear, ""},
		{"no runs", Curve{}.Survives(0), Unclear, ""},
		{"no runs to compare", Curve{}.Better(nil, 0, 0), Unclear, ""},
		{"all survive", base.Survives(0), Holds, ""},
		{"one does not", partly.Survives(0), Fails, "1 of 4"},
	} {
		if c.got.Outcome != c.want || !strings.Contains(c.got.Detail, c.detail) {
			t.Errorf("%s: got %+v, want %s with %q", c.name, c.got, c.want, c.detail)
		}
	}
}

// The values are scikit-image's, with data_range=255, gaussian_weights=True and use_sample_covariance=False.
func TestImageMetrics(t *testing.T) {
	var x, g []float64
	for i := range 23 {
		for j := range 37 {
			v := 128 + 100*math.Sin(float64(i)/3)*math.Cos(float64(j)/5)
			x, g = append(x, v), append(g, v+40*math.Sin(float64(i*j))+float64(3*j-20))
		}
	}
	if psnr, ssim := PSNR(g, x, 255), SSIM(g, x, 37, 255); math.Abs(psnr-13.571709336134706) > 1e-10 || math.Abs(ssim-0.5639628030530293) > 1e-10 {
		t.Errorf("PSNR = %v and SSIM = %v", psnr, ssim)
	}
	if got := SSIM(g[:370], x[:370], 37, 255); !math.IsNaN(got) {
		t.Errorf("SSIM of ten rows = %v, want NaN", got)
	}
}

// The values are those of SciPy's binomtest and NumPy's quantile.
func TestOtherAverages(t *testing.T) {
	share := Scores{Runs: [][]float64{{1}, {1}, {1}, {0}, {0}, {0}, {0}, {0}, nil, nil}, Scale: Success}.At(0)
	if share.Value != 0.3 || math.Abs(share.Low-0.1077912674) > 1e-9 || math.Abs(share.High-0.6032218525) > 1e-9 || share.Alive != 8 {
		t.Errorf("3 successes in 10 give %+v", share)
	}
	median := Scores{Runs: [][]float64{{32}, {1}, {8}, {2}, {16}, {4}}, Scale: Gain, Median: true}.At(0)
	if want := (Average{Value: 6, Low: 2.5, High: 14, Alive: 6}); median != want {
		t.Errorf("got %+v, want %+v", median, want)
	}
}

func TestAFewFailuresMakeTheBandUnreliable(t *testing.T) {
	good := curve(-40, -41, -39, -40.5, -39.5)
	// With many runs the interval is narrow, and only the median shows the skew.
	for name, mixed := range map[string]Curve{"few": append(curve(-5), good...), "many": slices.Repeat(append(curve(-5), good...), 20)} {
		if !(Scores{Runs: mixed}).At(0).Unreliable || (Scores{Runs: mixed, Median: true}).At(0).Unreliable {
			t.Errorf("%s runs: want the mean unreliable, and the median not", name)
		}
	}
	if (Scores{Runs: good}).At(0).Unreliable {
		t.Error("the mean of good runs is called unreliable")
	}
}

func TestAVerdictNeverContradictsTheAverages(t *testing.T) {
	rng, decided := rand.New(rand.NewPCG(1, 2)), 0
	for range 2000 {
		a := Scores{Scale: Scale(rng.IntN(3)), Median: rng.IntN(2) == 0}
		b, shift, margin := a, 8*rng.Float64()-4, 3*rng.Float64()
		for range 2 + rng.IntN(20) {
			level := math.Exp(rng.NormFloat64())
			a.Runs, b.Runs = append(a.Runs, []float64{level * math.Exp(shift+0.1*rng.NormFloat64()+7*float64(rng.IntN(20)/19))}), append(b.Runs, []float64{level})
		}
		lead := b.At(0).Value - a.At(0).Value
		if a.Scale == Gain {
			lead = -lead
		}
		for verdict, drawn := range map[*Verdict]bool{new(a.Better(b, margin, 0)): lead > margin, new(a.Within(b, margin, 0)): math.Abs(lead) <= margin} {
			if verdict.Outcome == Unclear {
				continue
			}
			if decided++; drawn != (verdict.Outcome == Holds) {
				t.Fatalf("%+v, but the averages differ by %v and the margin is %v", verdict, lead, margin)
			}
		}
	}
	if decided < 1000 {
		t.Errorf("only %d claims were decided", decided)
	}
}

func TestAMedianIgnoresARunThatBlewUp(t *testing.T) {
	for _, worst := range []float64{1e200, math.Inf(1)} {
		got := Scores{Runs: [][]float64{{0.001}, {worst}, {0.01}, {0.1}, {1}}, Median: true}.At(0)
		if math.Abs(got.Value+10) > 1e-12 || math.Abs(got.Low+20) > 1e-12 || got.High != 0 || math.IsNaN(got.Value+got.Low) {
			t.Errorf("with a run at %v: %+v, want −10 dB, between −20 and 0", worst, got)
		}
	}
	// An image that is recovered exactly has an infinite PSNR.
	if got := (Scores{Runs: [][]float64{{30}, {math.Inf(1)}, {math.Inf(1)}, {math.Inf(1)}}, Scale: Gain, Median: true}).At(0); !math.IsInf(got.Value, 1) {
		t.Errorf("mostly exact runs give %+v", got)
	}
}

func TestExactRecoveriesAreJudgedInWords(t *testing.T) {
	for _, median := range []bool{false, true} {
		exact := Scores{Runs: slices.Repeat([][]float64{{0}}, 7), Median: median}
		noisy := Scores{Runs: curve(-30, -31, -32, -33, -34, -35, -36), Median: median}
		for want, v := range map[Outcome]Verdict{Holds: exact.Better(noisy, 10, 0), Fails: noisy.Within(exact, 10, 0)} {
			if v.Outcome != want || !strings.Contains(v.Detail, "an exact recovery") || !strings.HasSuffix(v.Detail, "in 7 of 7 pairs only one of the two is exact") {
				t.Errorf("median %t: got %+v, want %s", median, v, want)
			}
		}
	}
}

func TestALeadOfNothingIsNotBetter(t *testing.T) {
	other := curve(-30, -31, -32)
	for _, c := range []struct {
		own  Curve
		want Outcome
	}{
		{curve(-30-1e-9, -31+1e-9, -32-1e-9), Fails},
		{curve(-30.001, -31.001, -32.001), Fails},
		{curve(-30.02, -31.02, -32.02), Holds},
	} {
		if v := c.own.Better(other, 0, 0); v.Outcome != c.want || strings.Contains(v.Detail, "-0.00 ") {
			t.Errorf("got %+v, want %s", v, c.want)
		}
	}
	// A rate has no last digit: few errors are better than twice as few.
	rates := func(v float64) Scores { return Scores{Runs: [][]float64{{v}, {v}}, Scale: Loss} }
	if a, b := rates(1e-6).Better(rates(2e-6), 0, 0), rates(0.1).Better(rates(0.1+1e-16), 0, 0); a.Outcome != Holds || b.Outcome != Fails {
		t.Errorf("got %+v and %+v", a, b)
	}
}

func TestAnExactCurveCanStandOnEitherSide(t *testing.T) {
	theory, runs := Scores{Runs: curve(-40), Exact: true}, Scores{Runs: curve(-30, -30.1, -29.9)}
	if a, b := theory.Better(runs, 9, 0), theory.Better(runs, 11, 0); a.Outcome != Holds || b.Outcome != Fails {
		t.Errorf("got %+v and %+v", a, b)
	}
	if v := (Scores{Runs: [][]float64{{0}, {0}}}).Within(Scores{Runs: [][]float64{{0}}, Exact: true}, 0.1, 0); v.Outcome != Holds {
		t.Errorf("exact recoveries, as predicted, give %+v", v)
	}
	if v := theory.Within(Scores{Runs: curve(-40.1), Exact: true}, 0.2, 0); v.Outcome != Holds {
		t.Errorf("two exact curves give %+v", v)
	}
}
