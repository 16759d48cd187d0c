package output

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/label"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/spec"
)

// descriptions describes the experiment's cases, leaving out repeats and blanks.
func (r *Results) descriptions(describe func(spec.Case) string) []string {
	return list.NonZero(list.Distinct(list.Map(r.experiment.Cases, describe))...)
}

// describeSignal describes what x is at every point.
func (r *Results) describeSignal() string {
	e := r.experiment
	all := list.Distinct(list.Map(e.Problems, func(set []*spec.Problem) string { return set[0].Signal.String() }))
	switch {
	case e.IsSet() && e.Sweep.Axis("signal.path") == nil:
		return fmt.Sprintf("A set of %d images", len(e.Problems[0]))
	case len(all) == 1 && !e.IsSet():
		return all[0]
	}
	// What the descriptions share is what is not swept.
	shared := strings.Split(all[0], ", ")
	for _, text := range all {
		shared = slices.DeleteFunc(shared, func(part string) bool { return !slices.Contains(strings.Split(text, ", "), part) })
	}
	return cmp.Or(strings.Join(shared, ", "), "Several signals")
}

func describeOperator(c spec.Case) string {
	if c.Fit.Changed != "" {
		return c.Operator.String() + " (" + c.Fit.Changed + ")"
	}
	return c.Operator.String()
}

// setting describes what all of the experiment's runs have in common.
func (r *Results) setting() string {
	e := r.experiment
	parts := []string{strings.Join(r.descriptions(describeOperator), " or ")}
	operator, _ := r.resolved.Get("operator")
	for _, fixed := range [][2]string{{"kappa", "κ = %g"}, {"delta", "δ = %g"}, {"mean", "mean %g"}, {"correlation", "correlation %g"}} {
		if f, ok := operator.Value.(config.Fields).Get(fixed[0]); ok {
			parts = append(parts, fmt.Sprintf(fixed[1], f.Value))
		}
	}
	for _, describe := range []func(spec.Case) string{spec.Case.Noise, func(c spec.Case) string { return c.Channel.String() }} {
		if all := r.descriptions(describe); len(all) == 1 {
			parts = append(parts, all[0])
		}
	}
	text := r.describeSignal() + "; " + strings.Join(parts, ", ")
	if names := r.descriptions(func(c spec.Case) string {
		if c.Denoiser == nil {
			return ""
		}
		return c.Denoiser.Name()
	}); names != nil {
		text += "; denoiser " + strings.Join(names, ", ")
	}
	switch {
	case !slices.ContainsFunc(e.Cases, func(c spec.Case) bool { return !c.IsLimit() }):
		return text + ". The large-system limit"
	case e.Realizations == 1 && !e.IsSet():
		return text + ". One realization"
	case e.Realizations == 1:
		return text + ". " + r.average() + " over the set"
	case e.IsSet():
		return fmt.Sprintf("%s. %s over the set and %d realizations", text, r.average(), e.Realizations)
	}
	return fmt.Sprintf("%s. %s of %d realizations", text, r.average(), e.Realizations)
}

func (r *Results) average() string {
	if r.experiment.Average == "median" {
		return "Median"
	}
	return "Mean"
}

// caption returns the note under a figure that has count panels.
func (r *Results) caption(count int, banded bool) string {
	e := r.experiment
	var parts []string
	if e.Figure.Caption {
		bands := ""
		if banded && e.Figure.Bands && e.Realizations > 1 {
			bands = ", with 95% intervals"
			if e.Average == "median" {
				bands = ", with quartiles"
			}
		}
		parts = append(parts, label.Literal(r.setting())+bands+".")
		parts = append(parts, r.remarks()...)
		for _, p := range e.Published {
			if source := "Published values: " + strings.TrimSuffix(p.Source, ".") + "."; p.Source != "" && !slices.Contains(parts, source) {
				parts = append(parts, source)
			}
		}
	}
	if count > maxPanels {
		parts = append(parts, fmt.Sprintf("Only the first %d of %d panels are shown.", maxPanels, count))
	}
	return strings.Join(parts, " ")
}
