package cli

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/atomicfile"
	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/measured"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

// A report holds the results of recover, and what is needed to describe them.
type report struct {
	flags   recoverCommand
	problem *measured.Problem
	channel *algos.Channel
	results []recovery.Result
	// cutShort says that an interrupt or an error ended the work.
	cutShort bool
}

// first returns the first result that has an estimate.
func (a report) first() recovery.Result { return a.results[slices.IndexFunc(a.results, hasEstimate)] }

func (a report) products() int { return a.problem.Products + a.first().Products }

// trueNMSE scores only the direction if the channel loses the scale.
func trueNMSE(estimate, truth []float64, channel *algos.Channel) float64 {
	estimate = inFieldOf(truth, estimate)
	if losesScale(channel) {
		cosine := floats.Dot(estimate, truth) / floats.Norm(estimate, 2) / floats.Norm(truth, 2)
		return 1 - cosine*cosine
	}
	return stats.NMSE(estimate, truth)
}

func losesScale(channel *algos.Channel) bool { return channel != nil && channel.LosesScale() }

// inFieldOf makes an estimate complex if the truth is, as happens when the image proves to be real.
func inFieldOf(truth, estimate []float64) []float64 {
	if len(estimate) < len(truth) {
		return layout.AsComplex(estimate)
	}
	return estimate
}

// trueNMSE returns NaN without a truth or an estimate.
func (a report) trueNMSE(k int) float64 {
	if a.problem.Truths == nil || a.results[k].X == nil {
		return math.NaN()
	}
	return trueNMSE(a.results[k].X, a.problem.Truths[k], a.channel)
}

// cures gives the flags for the settings that the library's warnings name.
var cures = map[recovery.Cure]string{
	recovery.CureIterations: "; --iterations allows more",
	recovery.CureIntercept:  "; --intercept fits it",
	recovery.CureChannel:    "; --channel sign, quantize or clip takes that into account",
}

// The kinds of warning that the command acts on.
const limitReached, unmeasured = "limit", "unmeasured"

// complete reports whether the work came to its own end.
func (a report) complete() bool {
	return !a.cutShort && !slices.ContainsFunc(a.results, func(r recovery.Result) bool {
		return slices.ContainsFunc(r.Warnings, func(w recovery.Warning) bool { return w.Kind == limitReached })
	})
}

// warnings returns one warning of each kind. In a batch, it is that of the first column that has the kind.
func (a report) warnings() []string {
	all := append([]string{}, a.problem.Warnings...)
	type inColumn struct {
		recovery.Warning
		column int
	}
	var found []inColumn
	for k, r := range a.results {
		warnings := r.Warnings
		if r.X == nil {
			warnings = []recovery.Warning{{Kind: "no estimate", Text: "the work was cut short before there was an estimate, so zeros are written"}}
		}
		for _, w := range warnings {
			if w.Kind != unmeasured || a.problem.Unseen == nil { // pixels that no coil sees have been set to zero
				found = append(found, inColumn{w, k})
			}
		}
	}
	for _, alike := range list.Groups(found, func(w inColumn) string { return w.Kind }) {
		column, text := alike[0].column, alike[0].Text+cures[alike[0].Cure]
		switch count := len(alike); {
		case len(a.results) == 1 || a.problem.Colour && count == 3:
			all = append(all, text)
		case count == 1:
			all = append(all, fmt.Sprintf("column %d of y (from 0): %s", column, text))
		default:
			all = append(all, fmt.Sprintf("column %d of y (from 0), and %d more alike: %s", column, count-1, text))
		}
	}
	if first := a.results[0].X; a.problem.Truths != nil && first != nil && !losesScale(a.channel) {
		all = append(all, scaleWarning(a.flags.Truth, a.problem.Truths[0], inFieldOf(a.problem.Truths[0], first)))
	}
	return slices.DeleteFunc(all, func(text string) bool { return text == "" })
}

// finite returns v, or nil where JSON has no number for it.
func finite(v float64) any {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return v
}

// fields returns what --json holds of one result.
func (a report) fields(k int) map[string]any {
	r, decibels := a.results[k], func(nmse float64) any { return finite(stats.Decibels(nmse)) }
	f := map[string]any{
		"method": r.Method, "reason": r.Reason, "iterations": len(r.Trace), "noise_variance": finite(r.NoiseVariance * float64(a.problem.Y.Parts())),
		"estimated_nmse_db": nil, "nmse_bound_db": nil, "held_out_nmse_db": decibels(r.HeldOut), "true_nmse_db": decibels(a.trueNMSE(k)),
		"residual_db": decibels(r.Residual), "intercept": nil,
	}
	if r.AtMost {
		f["nmse_bound_db"] = decibels(r.NMSE)
	} else {
		f["estimated_nmse_db"] = decibels(r.NMSE)
	}
	if re, im := finite(real(r.Intercept)), finite(imag(r.Intercept)); a.flags.Intercept && a.problem.Y == linop.Complex {
		f["intercept"] = []any{re, im}
	} else if a.flags.Intercept {
		f["intercept"] = re
	}
	f["prior"] = list.Map(r.Prior, func(c denoisers.Component) map[string]any {
		return map[string]any{"weight": finite(c.Weight), "mean": finite(c.Mean), "variance": finite(c.Variance)}
	})
	f["candidates"] = list.Map(r.Trials, func(t recovery.Trial) map[string]any {
		return map[string]any{"method": t.Method, "held_out_nmse_db": decibels(t.NMSE)}
	})
	return f
}

func (a report) writeJSON(path string) error {
	all := a.fields(0)
	if len(a.results) > 1 {
		columns := make([]map[string]any, len(a.results)) // nil, and so null in JSON, without an estimate
		for k, r := range a.results {
			if hasEstimate(r) {
				columns[k] = a.fields(k)
			}
		}
		for key := range all {
			all[key] = list.Map(columns, func(fields map[string]any) any { return fields[key] })
		}
	}
	all["warnings"], all["complete"], all["products"] = a.warnings(), a.complete(), a.products()
	text, err := json.MarshalIndent(all, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.Write(path, append(text, '\n'))
}

func (a report) writeTrace(path string) error {
	lines := []string{"t,nmse,estimated_nmse,v_q,v_h,alpha,noise_variance"}
	several := len(a.results) > 1
	if several {
		lines[0] = "column," + lines[0]
	}
	for k, r := range a.results {
		for t, it := range r.Trace {
			cells := []string{strconv.Itoa(t)}
			if several {
				cells = []string{strconv.Itoa(k), cells[0]}
			}
			for _, v := range []float64{it.Score, it.NMSE, it.VQ, it.VH, it.Alpha, it.NoiseVariance * float64(a.problem.Y.Parts())} {
				cells = append(cells, formatNumber(v))
			}
			lines = append(lines, strings.Join(cells, ","))
		}
	}
	return atomicfile.Write(path, []byte(strings.Join(lines, "\n")+"\n"))
}
