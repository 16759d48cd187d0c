package output

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/figure"
	"github.com/warmstart/warmstart/experiments/internal/picture"
	"github.com/warmstart/warmstart/experiments/internal/report"
)

// A page of more pictures, or of larger ones, would pass ten megabytes or so.
const (
	mostPictures = 80
	mostPixels   = 12 * 512 * 512
)

// addReconstructions shows each x beside each curve's last estimate of it, in
// realization 0 at the first point of the sweep.
func (r *Results) addReconstructions(p *report.Page) error {
	if !slices.ContainsFunc(r.cells[0], (*cell).isMeasured) {
		return nil
	}
	members := r.cells[0][0].members
	each := min(1+len(r.experiment.Curves), maxPanels)
	shown := min(len(members), max(mostPictures/each, 1))
	side := min(512, int(math.Sqrt(float64(mostPixels/(shown*each)))))
	for i, member := range members[:shown] {
		captions, signals, err := r.reconstructions(i, each)
		if err != nil {
			return err
		}
		traits := member.Signal.Traits()
		if traits.White == 0 {
			p.Figures = append(p.Figures, plotsOf(captions, signals))
			return nil
		}
		for k, values := range signals {
			image := greyOf(values, traits)
			if max(image.Height, image.Width) > side {
				image = image.Fit(side)
			}
			data, err := image.Encode(".png")
			if err != nil {
				return err
			}
			p.Pictures = append(p.Pictures, report.Picture{Caption: captions[k], PNG: data, Original: k == 0})
		}
	}
	return nil
}

// reconstructions returns a member's x and then its estimates, up to most in all.
func (r *Results) reconstructions(member, most int) (captions []string, signals [][]float64, _ error) {
	first := r.cells[0][0].members[member]
	captions, signals = []string{"Original"}, [][]float64{first.Truth(0)}
	if r.experiment.IsSet() {
		captions[0] += ": " + imageNames(r.cells[0][0])[member]
	}
	for _, set := range r.cells[0] {
		run := set.members[member].runs[0]
		if !set.isMeasured() || run.record.Len() == 0 || len(signals) == most {
			continue
		}
		values, err := r.estimate(run)
		if err != nil {
			return nil, nil, err
		}
		captions, signals = append(captions, r.describeEstimate(run)), append(signals, values)
	}
	return captions, signals, nil
}

func (r *Results) describeEstimate(run storedRun) string {
	t := run.record.Len() - 1
	caption := run.Series.Label + ":"
	for _, m := range catalog.Metrics {
		if m.Decibels && m.Suits(run.Signal.Traits()) == nil {
			caption += fmt.Sprintf(" %s %.2f dB,", m.Label, newCell([]storedRun{run}).scores(m).At(t).Value)
		}
	}
	caption += fmt.Sprintf(" at t = %d", t)
	if run.record.Breakdown != "" {
		caption += ", then broke down"
	}
	if r.axes != nil {
		caption += " (" + pointName(r.axes, run.Point) + ")"
	}
	return caption
}

func greyOf(values []float64, x catalog.Traits) picture.Image {
	return picture.Image{Height: x.Shape.Height, Width: x.Shape.Width, Pix: floats.ScaleTo(make([]float64, len(values)), 255/x.White, values)}
}

func plotsOf(captions []string, signals [][]float64) report.Figure {
	shown := min(len(signals[0]), 200)
	plots := figure.Lines{Sheet: figure.Sheet{Quantity: "value", Scale: figure.Amplitude, Legend: "none"}}
	for i, values := range signals {
		line := figure.Series{Kind: figure.Bound} // a line alone, since markers would pass for features of the signal
		for k, v := range values[:shown] {
			line.Points = append(line.Points, figure.Point{X: float64(k), Y: v})
		}
		plots.Panels = append(plots.Panels, figure.Panel{Title: captions[i], XLabel: "index", Series: []figure.Series{line}})
	}
	return report.Figure{Caption: fmt.Sprintf("The first %d values of the original and of each reconstruction.", shown), Drawing: plots.Draw()}
}
