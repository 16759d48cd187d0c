package output

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/figure"
	"github.com/warmstart/warmstart/experiments/internal/report"
	"github.com/warmstart/warmstart/experiments/internal/runner"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/internal/picture"
	"github.com/warmstart/warmstart/stats"
)

// addReconstructions shows x beside each curve's last estimate of it, in
// realization 0 at the first point of the sweep.
func (r *Results) addReconstructions(p *report.Page) error {
	captions, signals := []string{"Original"}, [][]float64{runner.Truth(r.cells[0][0].run)}
	for _, c := range r.cells[0] {
		if c.run.Series.Predicted || len(c.nmse[0]) == 0 || len(signals) == maxPanels {
			continue
		}
		stored, err := r.store.Reconstruction(c.run.Key)
		if err != nil {
			return fmt.Errorf("%s: %w", c.run, err)
		}
		values := make([]float64, len(signals[0]))
		for i := range min(len(values), len(stored)) {
			values[i] = float64(stored[i])
		}
		t := len(c.nmse[0]) - 1
		caption := fmt.Sprintf("%s: %.1f dB at t = %d", c.run.Series.Label, stats.Decibels(c.nmse[0][t]), t)
		if c.records[0].Breakdown != "" {
			caption += ", then broke down"
		}
		if len(r.axes) > 0 {
			caption += " (" + c.run.Point.Describe(r.axes) + ")"
		}
		captions, signals = append(captions, caption), append(signals, values)
	}
	if r.experiment.Signal.Shape.IsImage() {
		return r.addImages(p, captions, signals)
	}
	return addPlots(p, captions, signals)
}

func (r *Results) addImages(p *report.Page, captions []string, signals [][]float64) error {
	const side = 512 // keeps the page to a few megabytes
	shape, scale := r.experiment.Signal.Shape, 1.0
	if r.experiment.Signal.Kind == "file" { // numbers on any scale
		scale = 255 / spec.WhiteLevel(floats.Max(signals[0]))
	}
	for i, values := range signals {
		image := picture.Grey{Height: shape.Height, Width: shape.Width, Pix: floats.ScaleTo(make([]float64, len(values)), scale, values)}
		if max(shape.Height, shape.Width) > side {
			image = image.Fit(side)
		}
		data, err := image.Encode(".png")
		if err != nil {
			return err
		}
		p.Pictures = append(p.Pictures, report.Picture{Caption: captions[i], PNG: data})
	}
	return nil
}

func addPlots(p *report.Page, captions []string, signals [][]float64) error {
	shown := min(len(signals[0]), 200)
	plots := figure.Lines{YLabel: "value", Amplitudes: true}
	for i, values := range signals {
		line := figure.Series{Label: "signal"}
		for k, v := range values[:shown] {
			line.Points = append(line.Points, figure.Point{X: float64(k), Y: v, Low: math.NaN(), High: math.NaN()})
		}
		plots.Panels = append(plots.Panels, figure.Panel{Title: captions[i], XLabel: "index", Series: []figure.Series{line}})
	}
	files, err := plots.Render()
	p.Figures = append(p.Figures, report.Figure{Caption: fmt.Sprintf("The first %d entries of the original and of each reconstruction.", shown), SVG: files.SVG})
	return err
}
