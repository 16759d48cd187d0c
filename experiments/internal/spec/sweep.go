package spec

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

// Sweep lists the points to run. A point is a number below Len, which each axis
// turns into its value. Without a sweep there is one.
type Sweep struct {
	// Dims holds the axes, in groups that move in step. The first group varies
	// fastest, and its first axis lies along a figure's x axis.
	Dims [][]*Axis
	// Axes is all of them, in that order.
	Axes []*Axis
}

// Len returns the number of points.
func (s Sweep) Len() int { return int(s.size()) }

// size cannot overflow, as Len can before the sweep has been checked.
func (s Sweep) size() float64 {
	count := 1.0
	for _, dim := range s.Dims {
		count *= float64(len(dim[0].Values))
	}
	return count
}

// Axis returns the axis of a key, or nil.
func (s Sweep) Axis(key string) *Axis {
	return list.Find(s.Axes, func(a *Axis) bool { return a.Key == key })
}

// alongX returns the key that lies along the main figure's x axis.
func (s Sweep) alongX() string {
	if s.Axes == nil {
		return "t"
	}
	return s.Axes[0].Key
}

// firstAlike returns the first point that gives the tables the same values as this one.
func (s Sweep) firstAlike(point int, tables ...string) (first int) {
	for _, dim := range s.Dims {
		if slices.ContainsFunc(dim, func(a *Axis) bool { return slices.Contains(tables, a.table) }) {
			first += dim[0].Index(point) * dim[0].stride
		}
	}
	return first
}

// newSweep reads a table of lists. Unless it says otherwise, the first of the
// written keys that it has comes first.
func newSweep(e config.Entry, written []string, curves []config.Entry) (Sweep, error) {
	t, err := e.Table()
	if err != nil {
		return Sweep{}, err
	}
	t = byColumn(t)
	keys := slices.SortedFunc(maps.Keys(t.Without("over", "together")), ColumnOrder)
	var s Sweep
	for _, key := range keys {
		a, err := newAxis(key, t[key], curves)
		if err != nil {
			return Sweep{}, err
		}
		s.Axes = append(s.Axes, a)
	}
	named := func(e config.Entry) (*Axis, error) {
		name, err := e.Text(nil)
		a := s.Axis(columnOf(name))
		if err == nil && a == nil {
			err = e.Place.Errorf("%s is not swept", name)
		}
		return a, err
	}
	var over *Axis
	for _, key := range written {
		over = cmp.Or(over, s.Axis(key))
	}
	if t.Has("over") {
		if over, err = named(t["over"]); err != nil {
			return Sweep{}, err
		}
	}
	if i := slices.Index(s.Axes, over); i > 0 {
		s.Axes = slices.Insert(slices.Delete(s.Axes, i, i+1), 0, over)
	}
	var together []*Axis
	for _, e := range t["together"].List() {
		a, err := named(e)
		if err != nil {
			return Sweep{}, err
		}
		if together = append(together, a); len(a.Values) != len(together[0].Values) {
			return Sweep{}, e.Place.Errorf("%s has %d values and %s has %d, so they cannot move together", together[0].Key, len(together[0].Values), a.Key, len(a.Values))
		}
	}
	s.arrange(together)
	return s, nil
}

// ColumnOrder is the order of swept keys, where nothing else decides it.
func ColumnOrder(a, b string) int {
	rank := func(key string) uint { return uint(slices.Index(firstColumns, key)) } // the others come last
	return cmp.Or(cmp.Compare(rank(a), rank(b)), strings.Compare(a, b))
}

// arrange groups the axes, and numbers the points.
func (s *Sweep) arrange(together []*Axis) {
	s.Dims = list.Groups(s.Axes, func(a *Axis) *Axis {
		if slices.Contains(together, a) {
			return together[0]
		}
		return a
	})
	s.Axes = slices.Concat(s.Dims...)
	stride := 1
	for _, dim := range s.Dims {
		for _, a := range dim {
			a.stride = stride
		}
		stride *= len(dim[0].Values)
	}
}

// check is for a sweep whose points have all been resolved. whyNot says why an
// axis might have reached no run.
func (s Sweep) check(whyNot func(*Axis) string) error {
	for _, dim := range s.Dims {
		seen := map[string]bool{}
		for _, a := range dim {
			if err := a.check(whyNot(a)); err != nil {
				return err
			}
		}
		for i := range dim[0].Values {
			step := Describe(dim, i*dim[0].stride)
			if seen[step] {
				return dim[0].written.Place.Errorf("%s is listed twice", step)
			}
			seen[step] = true
		}
	}
	return nil
}
