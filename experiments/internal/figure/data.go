package figure

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/label"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

type object = map[string]any

// JSON returns what the figure shows, for another program to draw. The Python package's plot reads it.
func (l Lines) JSON() ([]byte, error) {
	l = l.arranged()
	xAxes := l.xAxes()
	var panels []object
	for i, p := range l.Panels {
		panels = append(panels, object{"title": textObject(p.Title), "x": xAxes[i].object(p.XLabel), "categories": list.Map(p.Categories, textObject), "series": list.Map(p.Series, Series.object)})
	}
	return json.Marshal(object{"title": textObject(l.Title), "y": l.yAxis(xAxes).object(l.Quantity), "legend": l.Legend, "sweep": l.Sweep, "panels": panels})
}

func (a axis) object(name string) object {
	return object{"label": textObject(name), "limits": []float64{a.min, a.max}, "log": a.log, "zero": a.zero}
}

func (s Series) object() object {
	look, kind := s.style(), cmp.Or(s.Kind, "measured")
	points := []object{}
	for _, p := range s.Points {
		point := object{"x": p.X, "broken": p.Broken}
		if finite(p.Y) {
			point["y"] = p.Y
		}
		if p.hasInterval() && finite(p.Low) && finite(p.High) {
			point["low"], point["high"] = p.Low, p.High
		}
		points = append(points, point)
	}
	colour := fmt.Sprintf("#%02x%02x%02x", look.color.R, look.color.G, look.color.B)
	return object{"label": textObject(s.Label), "kind": kind, "style": s.Style, "color": colour, "dashes": look.dashes, "points": points}
}

// textObject gives a label with its formulas in TeX, and in plain text for a reader that cannot set them. Other dollar signs are escaped.
func textObject(s string) object {
	var tex strings.Builder
	pieces, _ := label.Parse(s)
	for _, p := range pieces {
		if p.Formula == nil {
			p.Text = label.Literal(p.Text)
		}
		tex.WriteString(p.Text)
	}
	return object{"tex": tex.String(), "plain": label.Literal(label.Plain(s))}
}
