package figure

import (
	"fmt"
	"math"
)

var nan, inf = math.NaN(), math.Inf(1)

// curve returns a series over t = 0, 1, …, in which a NaN is a breakdown.
func curve(label string, style int, ys ...float64) Series {
	s := Series{Label: label, Style: style}
	for t, y := range ys {
		s.Points = append(s.Points, Point{X: float64(t), Y: y, Low: nan, High: nan, Broken: math.IsNaN(y)})
	}
	return s
}

func onePanel(series ...Series) Lines {
	return Lines{Sheet: Sheet{Quantity: "NMSE (dB)"}, Panels: []Panel{{XLabel: "iteration t", Series: series}}}
}

// settling returns 30 iterations that fall from start towards floor. The first
// realization breaks down at t = first, and the last at t = last.
func settling(label string, style int, start, floor, pace float64, first, last int) Series {
	s := Series{Label: label, Style: style}
	for t := range 30 {
		y := floor + (start-floor)*math.Exp(-float64(t)/pace)
		if t >= last {
			y = nan
		}
		s.Points = append(s.Points, Point{X: float64(t), Y: y, Low: y - 0.2, High: y + 0.2, Broken: t >= first})
	}
	return s
}

// variants resembles the paper's first figure.
func variants() Lines {
	l := onePanel(
		settling("WS-CG-VAMP A, i=1", 0, -0.3, -16.1, 5.5, 16, 24),
		settling("WS-CG-VAMP A, i=10", 1, -4.9, -17.3, 2.1, 1, 1),
		settling("WS-CG-VAMP B, i=1", 2, -0.3, -16.1, 5.5, 30, 30),
		settling("WS-CG-VAMP B, i=10", 3, -4.8, -17.3, 2.1, 30, 30),
		settling("WS-GD-VAMP A, i=1", 4, -0.3, -15, 5.4, 17, 24),
		settling("WS-GD-VAMP A, i=10", 5, -3.8, -17, 2.4, 1, 2),
		settling("WS-GD-VAMP B, i=1", 6, -0.3, -15, 5.4, 30, 30),
		settling("WS-GD-VAMP B, i=10", 7, -3.7, -17, 2.4, 30, 30),
	)
	l.Title = "Warm-started CG and GD"
	l.Note = "Image bee, 1024×1024; κ = 1000, δ = 0.05, SNR 40 dB; BM3D; mean of 10 realizations, with 95% intervals."
	return l
}

const markup = `<b>&"=1+1 $x$`

// awkward has every kind of curve and label that could spoil a figure.
func awkward() Lines {
	prediction := settling("VAMP", 0, -7.5, -17.5, 1.6, 30, 30)
	prediction.Kind = Predicted
	wide := settling("a long label that goes on and on, well past the width of any legend column, κ δ − ‖x‖² λ† ≤ ∞", 5, -2, -9, 3, 30, 30)
	wide.Points[20].Low, wide.Points[20].High = -inf, 500
	l := onePanel(
		settling("VAMP", 0, -7.7, -17.3, 1.5, 30, 30), prediction,
		curve(markup, 1, -1, -3, -5, -4, 2, 8, 40, 300, inf, nan),
		curve("control\x00\x1b\n\uffff\xff", 2, nan, nan),
		curve("empty", 3),
		curve("high", 4, 50, 60),
		wide,
	)
	l.Title, l.Note = markup, markup
	return l
}

// crowd has n curves.
func crowd(n int) Lines {
	l := onePanel()
	for i := range n {
		l.Panels[0].Series = append(l.Panels[0].Series, settling(fmt.Sprint("curve ", i), i, -1, -5-float64(i), 4, 30, 30))
	}
	return l
}

// sweep has some points broken, some dead and some blown up.
func sweep(panels int, kappas ...float64) Lines {
	l := Lines{Sheet: Sheet{Title: "Conditioning", Quantity: "final NMSE (dB)"}, Sweep: true}
	for k := range panels {
		panel := Panel{Title: fmt.Sprintf("δ = %.2f", 0.1+0.02*float64(k)), XLabel: "κ", LogX: true}
		for i, label := range []string{"VAMP", "WS-CG-VAMP B, i=10", "MAMP", "AMP"} {
			s := Series{Label: label, Style: i}
			for j, kappa := range kappas {
				y := -40 - float64(k%5) + float64(j*(3+2*i)+i)
				switch {
				case i == 3 && j == 1:
					y = 120
				case i+j > 4:
					y = nan
				}
				s.Points = append(s.Points, Point{X: kappa, Y: y, Low: y - 0.7, High: y + 0.7, Broken: i+j > 3})
			}
			panel.Series = append(panel.Series, s)
		}
		l.Panels = append(l.Panels, panel)
	}
	return l
}

// costs has a panel over seconds and one over products.
func costs() Lines {
	l := variants()
	l.Panels = []Panel{{XLabel: "seconds", LogX: true}, {XLabel: "products with A or Aᵀ", LogX: true}}
	for k := range l.Panels {
		l.Panels[k].Series = variants().Panels[0].Series
		for i, s := range l.Panels[k].Series {
			for t := range s.Points {
				s.Points[t].X = float64(t+1) * []float64{0.4, 0.7, 4, 22}[2*k+i%2]
			}
		}
	}
	return l
}

func heatMaps(maps, columns, rows int) HeatMaps {
	h := HeatMaps{Sheet: Sheet{Title: "Final NMSE", Note: "N = 65536", Quantity: "NMSE (dB)"}, X: Side{Label: "κ"}, Y: Side{Label: "δ"}}
	for x := range columns {
		h.X.Values = append(h.X.Values, math.Pow(1000, float64(x)/float64(max(1, columns-1))))
	}
	for y := range rows {
		h.Y.Values = append(h.Y.Values, float64(y+1)/float64(rows))
	}
	for k := range maps {
		m := Map{Title: fmt.Sprint("WS-CG-VAMP, i=", k+1), Cells: make([][]Point, rows)}
		for y := range rows {
			for x := range columns {
				c := Point{Y: -20 + float64(4*k) + 22*float64(x)/float64(columns) - 25*float64(y)/float64(rows)}
				if c.Broken = c.Y > -5; c.Y > 0 {
					c.Y = nan
				}
				m.Cells[y] = append(m.Cells[y], c)
			}
		}
		h.Maps = append(h.Maps, m)
	}
	return h
}

func formulas() Lines {
	l := onePanel()
	for i, label := range []string{
		`$\hat{x}_t = \eta(r_t; \sigma^2_{t-1})$`, `$\ell_1$, $\lambda = 10^{-3}$`, `$\frac{1}{\sqrt{N}} A^\top y$`, `$\bar{\gamma}$, $\tilde{A}$, $\dot{u}$, $\hat{\beta}'$`,
		`$v_{\mathrm{in}} \le -\log_2 M$`, `$\mathbf{x} \text{ if all-zero}$`, `$5 to $10, \$3`, `$\nonsense$`,
	} {
		l.Panels[0].Series = append(l.Panels[0].Series, settling(label, i, -1, -5-float64(i), 4, 30, 30))
	}
	l.Title, l.Quantity, l.Panels[0].XLabel = `At $\delta = \frac{M}{N}$ and $\sqrt{\kappa^2 + 1}$`, `$\|\hat{x} - x\|_2^2 / \|x\|_2^2$ (dB)`, `iteration $t$`
	return l
}

// psnr has a collapse, a published curve, and a band that becomes unreliable.
func psnr() Lines {
	published, unsure := curve("Metzler et al.", 3, 15, 22, 25.5, 27, 27.6), settling("unsure", 1, 12, 26, 3, 30, 30)
	published.Kind = Published
	for i := range published.Points {
		published.Points[i].X *= 6
	}
	for i := 12; i < 22; i++ {
		p := &unsure.Points[i]
		p.Low, p.High, p.Unreliable = p.Y-float64(i)/4, p.Y+25, true
	}
	own := settling("in teal", 0, 14, 29, 3, 30, 30)
	own.Color, own.Dash = "teal", "dotted"
	l := onePanel(own, unsure, curve("collapses", 2, 13, 18, 21, 22, 19, 2, -30, -200), published)
	l.Scale, l.Quantity = GainDB, "PSNR (dB)"
	return l
}

// named has short names in one panel, and long ones in the other.
func named() Lines {
	l := Lines{Sheet: Sheet{Quantity: "SSIM", Scale: Share}}
	for _, names := range [][]string{{"fast", "normal", "$\\ell_1$", "high"}, {"bernoulli-gaussian", "soft-threshold", "non-local means", "non-negative"}} {
		series := []Series{curve("A", 0, 0.8, 0.9, 1, 0.95), curve("B", 1, 0.8, 0.7, nan, 0.93)}
		for _, s := range series {
			for i, p := range s.Points {
				s.Points[i].Low, s.Points[i].High, s.Points[i].Unreliable = p.Y-0.04, p.Y+0.04, i == 1
			}
		}
		l.Panels = append(l.Panels, Panel{XLabel: "denoiser", Categories: names, Series: series})
	}
	return l
}

func rates() Lines {
	l := onePanel(curve("A", 0, 0.4, 0.08, 3e-3, 4e-5, 0, 0), curve("B", 1, 0.5, 0.2, 0.04, 5e-3, 2e-4, 0))
	l.Scale, l.Sweep, l.Quantity, l.Panels[0].XLabel = Rate, true, "symbol error rate", "SNR (dB)"
	return l
}

func successMap() HeatMaps {
	h := heatMaps(2, 8, 8)
	h.Scale, h.Quantity = Share, "share of successes"
	for _, m := range h.Maps {
		for y, row := range m.Cells {
			for x := range row {
				row[x] = Point{Y: max(0, min(1, 0.5+float64(y-x)/4))}
			}
		}
	}
	h.Lines = []Series{
		{Label: `$\ell_1$ limit`, Kind: Published, Points: []Point{{X: 0.5, Y: 0.1}, {X: 10, Y: 0.5}, {X: 2000, Y: 1}}},
		{Label: "another", Style: 1, Points: []Point{{X: 1, Y: 0.6}, {X: 1000, Y: 0.3}}},
	}
	return h
}

func namedMap() HeatMaps {
	return HeatMaps{
		Sheet: Sheet{Scale: Rate, Quantity: "symbol error rate"},
		X:     Side{"denoiser", []float64{0, 1, 2}, []string{"bernoulli-gaussian, learned", "soft-threshold", "mixture"}},
		Y:     Side{"", []float64{0, 1}, []string{"qpsk", "sixteen-qam"}},
		Maps:  []Map{{Cells: [][]Point{{{Y: 0}, {Y: 2e-4}, {Y: 0.01}}, {{Y: 3e-5}, {Y: 0.03}, {Y: 0.6}}}}},
	}
}

type sample interface{ Draw() *Drawing }

func sized(l Lines, width, height float64) Lines {
	l.Width, l.Height = width, height
	return l
}

func samples() map[string]sample {
	blown := heatMaps(3, 4, 5)
	blown.Maps[0].Cells[0][3].Y = 300
	zoomed := variants()
	zoomed.XRange, zoomed.Limits = Range{4.5, 20}, Range{-18, -12}
	return map[string]sample{
		"variants":    variants(),
		"column":      sized(variants(), 3.5, 0),
		"cramped":     sized(variants(), 2, 1.5),
		"awkward":     awkward(),
		"crowd":       crowd(22),
		"costs":       costs(),
		"nothing":     onePanel(curve("dead", 0, nan)),
		"sweep":       sweep(2, 1, 10, 100, 1000),
		"sweep-one":   sweep(1, 1000),
		"sweep-zero":  sweep(5, -1, 0, 2, 3),
		"sweep-36":    sweep(36, 1, 10, 100, 1000),
		"maps":        blown,
		"map-one":     heatMaps(1, 1, 1),
		"map-dense":   heatMaps(1, 100, 100),
		"formulas":    formulas(),
		"psnr":        psnr(),
		"zoom":        zoomed,
		"names":       named(),
		"rates":       rates(),
		"map-success": successMap(),
		"map-names":   namedMap(),
	}
}
