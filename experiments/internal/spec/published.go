package spec

import (
	"cmp"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/internal/arrayio"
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
		case p.ID == "":
			return e.Place.Errorf(`"id" is missing`)
		case t.Has("file") == (len(p.Points) > 0):
			return e.Place.Errorf("a published curve needs points or a file, and not both")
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
