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
	"github.com/warmstart/warmstart/experiments/internal/atomicfile"
	"github.com/warmstart/warmstart/experiments/internal/measured"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

// A report is all that recover has to tell.
type report struct {
	flags   recoverCommand
	problem *measured.Problem
	channel *algos.Channel
	results []recovery.Result
	// failed says that an interrupt or an error ended the work.
	failed bool
}

// first returns the first result that has an estimate.
func (a report) first() recovery.Result { return a.results[slices.IndexFunc(a.results, hasEstimate)] }

// trueNMSE scores only the direction if the channel loses the scale.
func trueNMSE(estimate, truth []float64, channel *algos.Channel) float64 {
	estimate = inFieldOf(truth, estimate)
	if channel != nil && channel.LosesScale() {
		cosine := floats.Dot(estimate, truth) / floats.Norm(estimate, 2) / floats.Norm(truth, 2)
		return 1 - cosine*cosine
	}
	return stats.NMSE(estimate, truth)
}

// inFieldOf makes an estimate complex if the truth is, as happens when the image proves to be real.
func inFieldOf(truth, estimate []float64) []float64 {
	if len(estimate) < len(truth) {
		return measured.AsComplex(estimate)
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
	return !a.failed && !slices.ContainsFunc(a.results, func(r recovery.Result) bool {
		return slices.ContainsFunc(r.Warnings, func(w recovery.Warning) bool { return w.Kind == limitReached })
	})
}

// warnings returns each once. In a batch, those of one kind are told of the first column that has one.
func (a report) warnings() []string {
	all := append([]string{}, a.problem.Warnings...)
	type group struct {
		text    string
		columns []int
	}
	var groups []*group
	kinds := map[string]*group{}
	for k, r := range a.results {
		warnings := r.Warnings
		if r.X == nil {
			warnings = []recovery.Warning{{Kind: "no estimate", Text: "the work was cut short before there was an estimate, so zeros are written"}}
		}
		for _, w := range warnings {
			if w.Kind == unmeasured && a.problem.Unseen != nil {
				continue // those pixels have been set to zero
			}
			if kinds[w.Kind] == nil {
				kinds[w.Kind] = &group{text: w.Text + cures[w.Cure]}
				groups = append(groups, kinds[w.Kind])
			}
			kinds[w.Kind].columns = append(kinds[w.Kind].columns, k)
		}
	}
	for _, g := range groups {
		switch count := len(g.columns); {
		case len(a.results) == 1 || a.problem.Colour && count == 3:
			all = append(all, g.text)
		case count == 1:
			all = append(all, fmt.Sprintf("column %d of y (from 0): %s", g.columns[0], g.text))
		default:
			all = append(all, fmt.Sprintf("column %d of y (from 0), and %d more alike: %s", g.columns[0], count-1, g.text))
		}
	}
	if first := a.results[0].X; a.problem.Truths != nil && first != nil && (a.channel == nil || !a.channel.LosesScale()) {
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
	prior, candidates := []any{}, []any{}
	for _, c := range r.Prior {
		prior = append(prior, map[string]any{"weight": finite(c.Weight), "mean": finite(c.Mean), "variance": finite(c.Variance)})
	}
	for _, trial := range r.Trials {
		candidates = append(candidates, map[string]any{"method": trial.Method, "held_out_nmse_db": decibels(trial.NMSE)})
	}
	f["prior"], f["candidates"] = prior, candidates
	return f
}

func (a report) writeJSON(path string) error {
	all := a.fields(0)
	if len(a.results) > 1 {
		lists := map[string][]any{}
		for k, r := range a.results {
			for key, value := range a.fields(k) {
				if r.X == nil {
					value = nil
				}
				lists[key] = append(lists[key], value)
			}
		}
		for key, list := range lists {
			all[key] = list
		}
	}
	all["warnings"], all["complete"], all["products"] = a.warnings(), a.complete(), a.first().Products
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
				cells = append(cells, number(v))
			}
			lines = append(lines, strings.Join(cells, ","))
		}
	}
	return atomicfile.Write(path, []byte(strings.Join(lines, "\n")+"\n"))
}
