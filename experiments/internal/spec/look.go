package spec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/figure"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/internal/arrayio"
)

// Figure holds an experiment's wishes for its figures.
type Figure struct {
	Caption bool `json:"caption"`
	Bands   bool `json:"bands"`
	// X and Y are empty, or the least and the greatest value to show.
	X []float64 `json:"x,omitempty" in:"[-1e100, 1e100]"`
	Y []float64 `json:"y,omitempty" in:"[-1e100, 1e100]"`
}

func (r *resolver) readFigure() error {
	for key, limits := range map[string][]float64{"x": r.Figure.X, "y": r.Figure.Y} {
		if len(limits) != 0 && (len(limits) != 2 || limits[0] >= limits[1]) {
			return r.table["figure"].Get(key).Place.Errorf("want the lower limit and then the upper, such as [-40, 0]")
		}
	}
	r.noteFormula(r.Title, r.table["title"])
	return nil
}

// Look is how a curve is named and drawn.
type Look struct {
	ID    string `json:"id"`
	Label string `json:"label"`
	Color string `json:"color,omitzero"`
	Dash  string `json:"dash,omitzero" of:"solid dashed dotted dash-dot"`
}

// checkLook is for a curve that is about to be added.
func (r *resolver) checkLook(l Look, e config.Entry) error {
	if slices.ContainsFunc(r.ids(), func(id string) bool { return strings.EqualFold(id, l.ID) }) {
		return e.Place.Errorf("the id %q is taken by an earlier curve; give each curve its own id", l.ID)
	}
	r.noteFormula(l.Label, e.Get("label"))
	if l.Color == "" {
		return nil
	}
	_, err := figure.ParseColor(l.Color)
	return e.Get("color").Place.Wrap(err)
}

// noteFormula does not refuse, since a dollar sign may be meant as one.
func (r *resolver) noteFormula(text string, e config.Entry) {
	if err := figure.CheckText(text); err != nil {
		r.env.Notef("%v; it is drawn as written", e.Place.Wrap(err))
	}
}

func (r *resolver) ids() (ids []string) {
	for _, c := range r.Curves {
		ids = append(ids, c.ID)
	}
	for _, p := range r.Published {
		ids = append(ids, p.ID)
	}
	return ids
}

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
