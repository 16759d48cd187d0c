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

// An account is all that recover has to tell.
type account struct {
	flags    recoverCommand
	problem  *measured.Problem
	channel  *algos.Channel
	results  []recovery.Result
	complete bool
}

func (a account) estimates() (xs [][]float64) {
	for _, r := range a.results {
		xs = append(xs, r.X)
	}
	return xs
}

// trueNMSE scores only the direction if the channel loses the scale.
func trueNMSE(estimate, truth []float64, channel *algos.Channel) float64 {
	if channel != nil && channel.LosesScale() {
		cosine := floats.Dot(estimate, truth) / floats.Norm(estimate, 2) / floats.Norm(truth, 2)
		return 1 - cosine*cosine
	}
	return stats.NMSE(estimate, truth)
}

// trueNMSE returns NaN without a truth or an estimate.
func (a account) trueNMSE(k int) float64 {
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

// warnings returns each once. In a batch, those of one kind are told of the first column that has one.
func (a account) warnings() []string {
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
			warnings = []recovery.Warning{{Text: "the work was cut short before there was an estimate, so zeros are written"}}
		}
		for _, w := range warnings {
			kind := strings.Join(strings.FieldsFunc(w.Text, func(c rune) bool { return c >= '0' && c <= '9' }), "")
			if kinds[kind] == nil {
				kinds[kind] = &group{text: w.Text + cures[w.Cure]}
				groups = append(groups, kinds[kind])
			}
			kinds[kind].columns = append(kinds[kind].columns, k)
		}
	}
	for _, g := range groups {
		switch count := len(g.columns); {
		case len(a.results) == 1 || a.problem.Shape.Colour && count == 3:
			all = append(all, g.text)
		case count == 1:
			all = append(all, fmt.Sprintf("column %d of y (from 0): %s", g.columns[0], g.text))
		default:
			all = append(all, fmt.Sprintf("column %d of y (from 0), and %d more alike: %s", g.columns[0], count-1, g.text))
		}
	}
	if first := a.results[0].X; a.problem.Truths != nil && first != nil && (a.channel == nil || !a.channel.LosesScale()) {
		all = append(all, scaleWarning(a.flags.Truth, a.problem.Truths[0], first))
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
func (a account) fields(k int) map[string]any {
	r, decibels := a.results[k], func(nmse float64) any { return finite(stats.Decibels(nmse)) }
	f := map[string]any{
		"method": r.Method, "reason": r.Reason, "iterations": len(r.Trace), "noise_variance": finite(r.NoiseVariance * float64(a.problem.Y.Parts())),
		"estimated_nmse_db": nil, "nmse_bound_db": nil, "held_out_nmse_db": nil, "true_nmse_db": decibels(a.trueNMSE(k)), "intercept": nil,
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
		if trial.Chosen {
			f["held_out_nmse_db"] = decibels(trial.NMSE)
		}
	}
	f["prior"], f["candidates"] = prior, candidates
	return f
}

func (a account) writeJSON(path string) error {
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
	all["warnings"], all["complete"] = a.warnings(), a.complete
	text, err := json.MarshalIndent(all, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.Write(path, append(text, '\n'))
}

func (a account) writeTrace(path string) error {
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
