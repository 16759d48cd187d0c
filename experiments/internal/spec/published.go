package spec

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

// Published is a curve from elsewhere.
type Published struct {
	Look
	Source string `json:"source,omitzero"`
	// Points are pairs of x and y, in the units of the figure that shows them.
	Points [][]float64 `json:"points" in:"[-1e100, 1e100]"`
}

// Tolerance is how far a published x may lie from one that was run, as a share of
// the latter. Points that were read off a figure are no more exact.
const Tolerance = 0.02

// Match gives each published point to the nearest x of a grid. It returns the
// published value at each x that got a point, and the x of the points that are near none.
func (p Published) Match(grid []float64) (values map[float64]float64, unmatched []float64) {
	unit := 0.0 // the least size but zero, which stands in for the size of zero
	if others := list.NonZero(grid...); len(others) > 0 {
		unit = math.Abs(others[floats.NearestIdx(others, 0)])
	}
	values, distances := map[float64]float64{}, map[float64]float64{}
	for _, point := range p.Points {
		x := grid[floats.NearestIdx(grid, point[0])]
		distance := math.Abs(point[0] - x)
		if distance > Tolerance*max(math.Abs(x), unit)*(1+1e-9) {
			unmatched = append(unmatched, point[0])
		} else if least, taken := distances[x]; !taken || distance < least {
			values[x], distances[x] = point[1], distance
		}
	}
	return values, unmatched
}

// isFunction reports whether it has one value at most for each x.
func (p Published) isFunction() bool {
	points := list.DistinctBy(p.Points, func(point []float64) [2]float64 { return [2]float64(point) })
	return len(list.DistinctBy(points, func(point []float64) float64 { return point[0] })) == len(points)
}

func metricOf(t config.Table) string { return cmp.Or(t["metric"].Word(), catalog.Metrics[0].Name) }

// axesOf sums up what an experiment's main figure has along its axes.
func axesOf(t config.Table) string {
	sweep, _ := t["sweep"].Table()
	sweep = byColumn(sweep)
	return fmt.Sprint(metricOf(t), slices.Sorted(maps.Keys(sweep)), columnOf(sweep["over"].Word()))
}

func (r *resolver) addPublished(e config.Entry, t config.Table) (err error) {
	p := new(Published)
	if err := t.Decode(p, "file"); err != nil {
		return err
	}
	switch {
	case axesOf(r.table) != axesOf(r.beforeFlags) && !r.fromFlag(e):
		r.env.Notef("%s: the published curve %s is left out, since a flag has changed the metric or the swept keys", r.Name, p.ID)
		r.dropped = append(r.dropped, p.ID)
		return nil
	case p.ID == "":
		return e.Place.Errorf(`"id" is missing`)
	case !t.Has("file") && len(p.Points) == 0:
		return e.Place.Errorf("a published curve needs points or a file")
	case t.Has("file") && len(p.Points) > 0:
		return e.Place.Errorf("a published curve takes points or a file, and not both")
	case t.Has("file"):
		if p.Points, err = r.readPoints(t["file"], p.ID); err != nil {
			return t["file"].Place.Wrap(err)
		}
	}
	if i := slices.IndexFunc(p.Points, func(point []float64) bool { return len(point) != 2 }); i >= 0 {
		return t["points"].List()[i].Place.Errorf("want a pair [x, y], in a list such as [[0, -6.8], [5, -32.7]]")
	}
	if err := r.checkLook(p.Look, e); err != nil {
		return err
	}
	if r.Metric.LastOnly && r.Sweep.Axes == nil {
		r.env.Notef("%s: the published curve %s is not drawn, since %s has no x axis without a sweep", r.Name, p.ID, r.Metric.Name)
	}
	p.Label = cmp.Or(p.Label, p.ID)
	r.Published = append(r.Published, p)
	return nil
}

func (r *resolver) readPoints(e config.Entry, id string) ([][]float64, error) {
	name, err := e.Text(nil)
	if err != nil {
		return nil, err
	}
	path := r.env.Locate(name, e)
	array, err := r.env.ReadArray(path, arrayio.Options{Want: arrayio.Matrix, Points: true, Dense: true})
	if err != nil {
		return nil, err
	}
	x, y, err := r.pointColumns(array, id)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var points [][]float64
	for row := range slices.Chunk(array.Data, array.Cols) {
		points = append(points, []float64{row[x], row[y]})
	}
	return points, nil
}

// pointColumns returns the columns that hold x and y: those that a header names
// as the main figure's axes, and else the first and the second of two.
func (r *resolver) pointColumns(array *arrayio.Array, id string) (x, y int, _ error) {
	xNames, yNames := []string{"t", "iteration", "iter"}, []string{r.Metric.Column, r.Metric.Name, id}
	if dims := r.Sweep.Dims; len(dims) > 0 {
		xNames = dims[0][0].names()
		if len(dims) > 1 {
			yNames = dims[1][0].names()
		}
	}
	find := func(names ...string) int {
		return slices.IndexFunc(array.Names, func(header string) bool { return indexFold(names, header) >= 0 })
	}
	x, y = find(xNames...), find(yNames...)
	if x >= 0 && y >= 0 && x != y {
		return x, y, nil
	}
	if array.Cols != 2 {
		return 0, 0, fmt.Errorf("it is %s; want two columns, x and y, or a header that names %s and %s", array.Size(), xNames[0], yNames[0])
	}
	for _, m := range catalog.Metrics {
		if m != r.Metric && find(m.Column) >= 0 {
			return 0, 0, fmt.Errorf("its header names %s, but the figure shows %s; set metric = %q, or convert the values", m.Column, yNames[0], m.Name)
		}
	}
	if x == 1 || y == 0 {
		return 1, 0, nil
	}
	return 0, 1, nil
}
