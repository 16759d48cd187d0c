package cli

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

// print says what was chosen and learned, and how far to trust the result.
func (a account) print(c console) {
	line := func(key, text string) {
		if text != "" {
			fmt.Fprintf(c.out, "%-16s%s\n", key+":", text)
		}
	}
	first := a.results[slices.IndexFunc(a.results, func(r recovery.Result) bool { return r.X != nil })]
	line("matrix", a.describeMatrix(first))
	if len(a.results) == 1 || a.problem.Shape.Colour {
		line("method", fmt.Sprintf("%s, since %s", first.Method, first.Reason))
		var trials []string
		for _, trial := range first.Trials {
			trials = append(trials, fmt.Sprintf("%.1f dB by %s", stats.Decibels(trial.NMSE), trial.Method))
		}
		line("rows set aside", strings.Join(trials, "; "))
		line("iterations", fmt.Sprint(len(first.Trace)))
		line("prior", describePrior(first.Prior))
	} else {
		line("methods", a.countMethods())
	}
	line("noise", a.describeNoise())
	if a.flags.Intercept && len(a.results) == 1 && a.problem.Y == linop.Complex {
		line("intercept", fmt.Sprintf("%.6g", first.Intercept))
	} else if a.flags.Intercept {
		line("intercept", a.spread("%.6g", func(k int) float64 { return real(a.results[k].Intercept) }))
	}
	line("estimated NMSE", a.describeError())
	truth := a.spread("%.2f dB", func(k int) float64 { return stats.Decibels(a.trueNMSE(k)) })
	if truth != "" && a.channel != nil && a.channel.LosesScale() {
		truth += ", of the direction alone (1 − cos²)"
	}
	line("true NMSE", truth)
	for _, warning := range a.warnings() {
		c.notef("warning: %s", warning)
	}
}

// spread writes a value of the one result, or its median and range over several. It leaves out NaN.
func (a account) spread(format string, value func(k int) float64) string {
	var values []float64
	for k, r := range a.results {
		if v := value(k); r.X != nil && !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	slices.Sort(values)
	switch count := len(values); {
	case count == 0:
		return ""
	case values[0] == values[count-1]:
		return fmt.Sprintf(format, values[0])
	default:
		return fmt.Sprintf("median "+format+", from "+format+" to "+format, values[count/2], values[0], values[count-1])
	}
}

func (a account) describeMatrix(r recovery.Result) string {
	m, n := a.problem.A.Dims()
	text := fmt.Sprintf("%d×%d", m/a.problem.Y.Parts(), n/a.problem.X.Parts())
	switch {
	case a.problem.X == linop.Complex:
		text += ", on a complex x"
	case a.problem.Y == linop.Complex:
		text += ", complex, on a real x"
	}
	if r.Outliers > 0 {
		text += fmt.Sprintf("; outlying singular values tamed: %d", r.Outliers)
	}
	if r.Equalized {
		text += "; columns given equal norms"
	}
	return text
}

func (a account) countMethods() string {
	counts := map[string]int{}
	for _, r := range a.results {
		if r.X != nil {
			counts[r.Method]++
		}
	}
	var items []string
	for _, method := range slices.Sorted(maps.Keys(counts)) {
		items = append(items, fmt.Sprintf("%s, for %d of %d", method, counts[method], len(a.results)))
	}
	return strings.Join(items, "; ")
}

func describePrior(prior []denoisers.Component) string {
	if len(prior) == 2 && prior[1].Mean == 0 {
		return fmt.Sprintf("sparsity %.4g, standard deviation %.4g where not zero", prior[1].Weight, math.Sqrt(prior[1].Variance))
	}
	var items []string
	for _, c := range prior {
		items = append(items, fmt.Sprintf("%.1f%% at %.3g ± %.2g", 100*c.Weight, c.Mean, math.Sqrt(c.Variance)))
	}
	return strings.Join(items, ", ")
}

func (a account) describeNoise() string {
	text := a.spread("%.4g", func(k int) float64 { return a.results[k].NoiseVariance * float64(a.problem.Y.Parts()) })
	if text == "" {
		return ""
	}
	y := a.problem.Ys[0]
	if snr := floats.Dot(y, y)/float64(len(y))/a.results[0].NoiseVariance - 1; len(a.results) == 1 && snr > 0 && a.channel == nil && !a.flags.Intercept {
		text += fmt.Sprintf(", SNR %.1f dB", stats.Decibels(snr))
	}
	if a.flags.NoiseVariance != nil || a.flags.SNR != nil {
		return "variance " + text + " (given)"
	}
	return "variance " + text + " (learned)"
}

func (a account) describeError() string {
	text := a.spread("%.1f dB", func(k int) float64 { return stats.Decibels(a.results[k].NMSE) })
	unknown, bounds := 0, 0
	for _, r := range a.results {
		if math.IsNaN(r.NMSE) {
			unknown++
		} else if r.AtMost {
			bounds++
		}
	}
	switch {
	case text == "":
		return "unknown; the method has no figure for it that can be trusted here"
	case bounds+unknown == len(a.results):
		text += " at most"
	case bounds > 0:
		text += fmt.Sprintf("; a bound for %d of %d", bounds, len(a.results))
	}
	if unknown > 0 {
		text += fmt.Sprintf("; unknown for %d of %d", unknown, len(a.results))
	}
	return text
}
