package figure

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

const (
	someBroke = "some realizations broke down"
	allBroke  = "all broke down"
)

// legend returns an entry for each curve, and for each kind of mark in use.
func (l Lines) legend(xAxes []axis, y axis) legend {
	kinds := map[Kind]bool{}
	var crossed, faint, dead, above, below, unreliable bool
	for i, panel := range l.Panels {
		f := frame{x: xAxes[i], y: y}
		for _, s := range panel.Series {
			kinds[s.Kind] = true
			crossed, dead = crossed || len(l.crossed(s, f)) > 0, dead || s.neverAlive()
			for _, p := range l.offAxis(s, f) {
				above, below = above || p.Y > y.max, below || p.Y < y.min
			}
			for _, p := range list.Filter(s.Points, func(p Point) bool { return s.hasLine() && f.x.contains(p.X) }) {
				faint, dead = faint || p.partlyBroken(), dead || l.Sweep && p.dead()
				unreliable = unreliable || p.Unreliable && p.hasInterval()
			}
		}
	}
	cross := "first breakdown"
	if l.Sweep {
		cross = someBroke
	} else if faint {
		cross += " (faint after it: average of the survivors)"
	}
	key := legend{curves: l.curveEntries()}
	key.addMark(kinds[Predicted], "state evolution", func(d *Drawing, at vg.Point) { Series{Color: neutralColor, Kind: Predicted}.drawMarkers(d, at) })
	key.addMark(kinds[Published], "published", func(d *Drawing, at vg.Point) { Series{Color: neutralColor, Kind: Published}.drawMarkers(d, at) })
	key.addMark(unreliable, "unreliable interval", func(d *Drawing, at vg.Point) {
		d.stroke(pen{softInk, 8, []vg.Length{0.4, 2.5}}, segment(at.X-markSampleWidth/2, at.Y, at.X+markSampleWidth/2, at.Y))
	})
	key.addMark(crossed, cross, func(d *Drawing, at vg.Point) { neutral.drawCrosses(d, at) })
	key.addMark(dead, allBroke, neutral.drawDead)
	key.addMark(above, "above the axis", func(d *Drawing, at vg.Point) { neutral.drawArrow(d, at.Add(pt(0, arrowLength/2.0)), -1) })
	key.addMark(below, "below the axis", func(d *Drawing, at vg.Point) { neutral.drawArrow(d, at.Sub(pt(0, arrowLength/2.0)), 1) })
	return key
}

// curveEntries names each curve once, in order of style. A prediction is
// named only if it has no measured curve.
func (l Lines) curveEntries() (entries []entry) {
	all := allSeries(l.Panels)
	named := list.Filter(all, func(s Series) bool {
		return oneLine(s.Label) != "" && !(s.Kind == Predicted && slices.ContainsFunc(all, func(c Series) bool { return c.hasLine() && c.Style == s.Style }))
	})
	slices.SortStableFunc(named, func(a, b Series) int { return cmp.Compare(a.Style, b.Style) })
	joined := slices.ContainsFunc(l.Panels, func(p Panel) bool { return len(p.Categories) == 0 })
	for _, inEachPanel := range list.Groups(named, func(s Series) [3]any { return [3]any{s.Style, s.Label, s.Kind == Published} }) {
		c := inEachPanel[0]
		entries = append(entries, entry{c.Label, func(d *Drawing, at vg.Point) {
			switch {
			case len(list.Filter(inEachPanel, Series.neverAlive)) == len(inEachPanel):
				c.style().drawDead(d, at)
				return
			case c.hasLine() && joined:
				d.stroke(c.style().pen(), sampleLine(at))
			}
			if c.Kind != Bound || !joined {
				c.drawMarkers(d, at)
			}
		}})
	}
	return entries
}

func (s Series) neverAlive() bool { return s.hasLine() && !slices.ContainsFunc(s.Points, Point.alive) }
