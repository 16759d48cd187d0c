package cli

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

// print says what was chosen and learned, and how far to trust the result.
func (a report) print(c console) {
	line := func(key, text string) {
		if text != "" {
			fmt.Fprintf(c.out, "%-16s%s\n", key+":", text)
		}
	}
	first := a.first()
	line("matrix", a.describeMatrix(first))
	if len(a.results) == 1 || a.problem.Colour {
		line("method", fmt.Sprintf("%s, since %s", first.Method, first.Reason))
		line("iterations", fmt.Sprint(len(first.Trace)))
		line("prior", describePrior(first.Prior))
	} else {
		line("method", a.describeMethods())
	}
	line("products", fmt.Sprint(a.products()))
	line("noise", a.describeNoise())
	if a.flags.Intercept && len(a.results) == 1 && a.problem.Y == linop.Complex {
		line("intercept", fmt.Sprintf("%.6g", first.Intercept))
	} else if a.flags.Intercept {
		line("intercept", a.summarize("%.6g", func(k int) float64 { return real(a.results[k].Intercept) }))
	}
	line("residual", a.summarize("%.1f dB", func(k int) float64 { return stats.Decibels(a.results[k].Residual) }))
	line("rows set aside", a.summarize("%.1f dB", func(k int) float64 { return stats.Decibels(a.results[k].HeldOut) }))
	line("estimated NMSE", a.describeError())
	truth := a.summarize("%.2f dB", func(k int) float64 { return stats.Decibels(a.trueNMSE(k)) })
	if truth != "" && losesScale(a.channel) {
		truth += ", of the direction alone (1 − cos²)"
	}
	line("true NMSE", truth)
	for _, warning := range a.warnings() {
		c.notef("warning: %s", warning)
	}
}

// summarize writes a value of the one result, or its median and range over several. It leaves out NaN.
func (a report) summarize(format string, value func(k int) float64) string {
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

func (a report) describeMatrix(r recovery.Result) string {
	m, _ := a.problem.A.Dims()
	text := fmt.Sprintf("%d×%d", m/a.problem.Y.Parts(), a.problem.Shape.Entries())
	switch {
	case r.Real:
		text += ", complex, on an image that the data show to be real"
	case a.problem.Shape.Complex:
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

// describeMethods names the method that gave the most estimates of a batch.
func (a report) describeMethods() string {
	groups := list.Groups(list.Filter(a.results, hasEstimate), func(r recovery.Result) string { return r.Method })
	largest := slices.MaxFunc(groups, func(g, h []recovery.Result) int { return len(g) - len(h) })
	if len(largest) == len(a.results) {
		return fmt.Sprintf("%s, for all %d columns", largest[0].Method, len(a.results))
	}
	return fmt.Sprintf("%s, for %d of %d columns; --json names each column's", largest[0].Method, len(largest), len(a.results))
}

func describePrior(prior []denoisers.Component) string {
	if len(prior) == 2 && prior[0].Mean == 0 && prior[0].Variance == 0 && prior[1].Mean == 0 {
		return fmt.Sprintf("sparsity %.4g, standard deviation %.4g where not zero", prior[1].Weight, math.Sqrt(prior[1].Variance))
	}
	const mostListed = 4
	if len(prior) > mostListed {
		return fmt.Sprintf("a mixture of %d components, which --json lists", len(prior))
	}
	items := list.Map(prior, func(c denoisers.Component) string {
		return fmt.Sprintf("%.1f%% at %.3g ± %.2g", 100*c.Weight, c.Mean, math.Sqrt(c.Variance))
	})
	return strings.Join(items, ", ")
}

func (a report) describeNoise() string {
	text := a.summarize("%.4g", func(k int) float64 { return a.results[k].NoiseVariance * float64(a.problem.Y.Parts()) })
	if text == "" {
		return ""
	}
	y := a.problem.Ys[0]
	if a.problem.RowNoise != nil {
		text += " in a row whose --row-noise is 1"
	} else if snr := floats.Dot(y, y)/float64(len(y))/a.results[0].NoiseVariance - 1; len(a.results) == 1 && snr > 0 && a.channel == nil && !a.flags.Intercept {
		text += fmt.Sprintf(", SNR %.1f dB", stats.Decibels(snr))
	}
	if a.flags.NoiseVariance != nil || a.flags.SNR != nil {
		return "variance " + text + " (given)"
	}
	return "variance " + text + " (learned)"
}

func (a report) describeError() string {
	text := a.summarize("%.1f dB", func(k int) float64 { return stats.Decibels(a.results[k].NMSE) })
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
		return "unknown; the method cannot tell its own error here"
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
