package spec

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/machine"
)

// Published is a curve from elsewhere.
type Published struct {
	Look
	Source string `json:"source,omitzero"`
	// Points are pairs of x and y, in the units of the figure that shows them.
	Points [][]float64 `json:"points" in:"[-1e100, 1e100]"`
}

// At returns the published value at x.
func (p Published) At(x float64) (float64, bool) {
	if i := slices.IndexFunc(p.Points, func(point []float64) bool { return point[0] == x }); i >= 0 {
		return p.Points[i][1], true
	}
	return 0, false
}

// isFunction reports whether it has one value at most for each x.
func (p Published) isFunction() bool {
	return !slices.ContainsFunc(p.Points, func(point []float64) bool {
		first, _ := p.At(point[0])
		return first != point[1]
	})
}

// axesOf sums up what an experiment's main figure has along its axes.
func axesOf(t config.Table) string {
	sweep, _ := t["sweep"].Table()
	sweep = byColumn(sweep)
	return fmt.Sprint(cmp.Or(t["metric"].Word(), catalog.Metrics[0].Name), slices.Sorted(maps.Keys(sweep)), columnOf(sweep["over"].Word()))
}

func (r *resolver) readPublished() error {
	for _, e := range r.table["published"].List() {
		t, err := e.Table()
		if err != nil {
			return err
		}
		var p Published
		if err := t.Decode(&p, "file"); err != nil {
			return err
		}
		switch {
		case r.redrawn && !r.fromFlag(e):
			r.env.Notef("%s: the published curve %s is left out, since a flag has changed the metric or the swept keys", r.Name, p.ID)
			r.dropped = append(r.dropped, p.ID)
			continue
		case p.ID == "":
			return e.Place.Errorf(`"id" is missing`)
		case !t.Has("file") && len(p.Points) == 0:
			return e.Place.Errorf("a published curve needs points or a file")
		case t.Has("file") && len(p.Points) > 0:
			return e.Place.Errorf("a published curve takes points or a file, and not both")
		case t.Has("file"):
			if p.Points, err = r.readPoints(t["file"]); err != nil {
				return t["file"].Place.Wrap(err)
			}
		}
		for i, e := range t["points"].List() {
			if len(p.Points[i]) != 2 {
				return e.Place.Errorf("want a pair [x, y], in a list such as [[0, -6.8], [5, -32.7]]")
			}
		}
		if err := r.checkLook(p.Look, e); err != nil {
			return err
		}
		if r.Metric.LastOnly && r.Sweep.Axes == nil {
			r.env.Notef("%s: the published curve %s is not drawn, since %s has no x axis without a sweep", r.Name, p.ID, r.Metric.Name)
		}
		p.Label = cmp.Or(p.Label, p.ID)
		r.Published = append(r.Published, p)
	}
	return nil
}

func (r *resolver) readPoints(e config.Entry) ([][]float64, error) {
	name, err := e.Text(nil)
	if err != nil {
		return nil, err
	}
	path := r.env.Locate(name, e)
	array, err := arrayio.Options{Want: arrayio.Matrix, Require: machine.Require}.Read(path)
	if err != nil {
		return nil, err
	}
	for _, note := range array.Notes {
		r.env.Notef("%s", note)
	}
	if array.Cols != 2 {
		return nil, e.Place.Errorf("%s is %d×%d; want two columns, x and y", path, array.Rows, array.Cols)
	}
	values, err := array.Dense()
	return slices.Collect(slices.Chunk(values, 2)), err
}
