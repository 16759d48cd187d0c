package catalog

import (
	"errors"
	"math"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/stats"
)

// Metric is a way to score an estimate. One that has neither Score nor FromNMSE is the NMSE.
type Metric struct {
	// Name is its word in a spec, Column its name in tables, and Label its name in figures.
	Name, Column, Label string
	Scale               stats.Scale
	// Decibels says that figures and claims have it in decibels.
	Decibels bool
	// Suits says why a signal has no such score, if it has none.
	Suits func(x Traits) error

	// Score is called during a run, which stores the value: at each iteration
	// or, with LastOnly, after the last.
	Score    func(estimate, truth []float64, x Traits) float64
	LastOnly bool
	// FromNMSE derives the value, so that runs need not store it.
	FromNMSE func(nmse float64, x Traits, successDB float64) float64
}

// Metrics lists the metrics. The first is the default.
var Metrics = []*Metric{
	{Name: "nmse", Column: "nmse_db", Label: "NMSE", Scale: stats.Ratio, Decibels: true, Suits: anySignal},
	{
		Name: "psnr", Column: "psnr_db", Label: "PSNR", Scale: stats.Gain, Decibels: true, Suits: imageOfSide(1),
		FromNMSE: func(nmse float64, x Traits, _ float64) float64 {
			return stats.Decibels(x.White * x.White / (nmse * x.Power))
		},
	},
	{
		Name: "ssim", Column: "ssim", Label: "SSIM", Scale: stats.Gain, Suits: imageOfSide(11), LastOnly: true,
		Score: func(estimate, truth []float64, x Traits) float64 {
			return stats.SSIM(estimate, truth, x.Shape.Width, x.White)
		},
	},
	{
		Name: "success", Column: "success", Label: "share of successes", Scale: stats.Success, Suits: anySignal,
		FromNMSE: func(nmse float64, _ Traits, successDB float64) float64 {
			if nmse < math.Pow(10, successDB/10) {
				return 1
			}
			return 0
		},
	},
	{Name: "ser", Column: "ser", Label: "symbol error rate", Scale: stats.Loss, Suits: hasSymbols, Score: symbolErrors},
}

// MetricNamed returns the metric that e names.
func MetricNamed(e config.Entry) (*Metric, error) {
	var names []string
	for _, m := range Metrics {
		if m.Name == e.Word() || e.Value == nil {
			return m, nil
		}
		names = append(names, m.Name)
	}
	if e.Word() == "ber" {
		return nil, e.Place.Errorf(`there is no bit error rate; "ser" counts wrong symbols, which are bits only for bpsk`)
	}
	_, err := e.Text(names)
	return nil, err
}

func anySignal(Traits) error { return nil }

func hasSymbols(x Traits) error {
	if x.Alphabet == nil {
		return errors.New("it is for a signal of kind alphabet")
	}
	return nil
}

// symbolErrors returns the share of entries whose nearest symbol is not the true one.
func symbolErrors(estimate, truth []float64, x Traits) float64 {
	nearest, size, wrong := make([]float64, len(truth)), x.Shape.Field().Parts(), 0
	if x.Alphabet.Nearest(nearest, estimate) != nil {
		return math.NaN()
	}
	for i := 0; i < len(truth); i += size {
		if !slices.Equal(nearest[i:i+size], truth[i:i+size]) {
			wrong++
		}
	}
	return float64(wrong) / float64(x.Shape.Entries())
}

func imageOfSide(least int) func(Traits) error {
	return func(x Traits) error {
		if x.White == 0 {
			return errors.New("it is for images")
		} else if min(x.Shape.Height, x.Shape.Width) < least {
			return errors.New("the image is smaller than its window")
		}
		return nil
	}
}
