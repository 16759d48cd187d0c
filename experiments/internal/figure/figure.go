// Package figure draws an experiment's curves and heat maps as SVG, PDF and
// PNG. It reads no files and keeps no state: the same data gives the same
// bytes, and any number of figures may be rendered at once.
//
// In every title and label, $…$ is mathematics. See package label.
package figure

import "image/color"

// A Range is the extent of an axis. The zero value is automatic, and so is an
// end that is infinite. Min must be less than Max.
type Range struct{ Min, Max float64 }

// A Scale says what kind of quantity a figure shows.
type Scale int

const (
	// ErrorDB is an error in decibels. A curve that blows up is clipped.
	ErrorDB Scale = iota
	// GainDB is in decibels, and higher is better. A curve that collapses is clipped.
	GainDB
	// Share lies between 0 and 1, and higher is better.
	Share
	// Rate is a share of errors. Its axis is logarithmic, with a place apart for 0.
	Rate
)

// A Point is one value of a curve.
type Point struct {
	X float64
	// Y is NaN when no realization is alive.
	Y float64
	// Low and High bound the interval around Y, and are NaN when there is none.
	Low, High float64
	// Broken says that at least one realization has broken down by this point.
	Broken bool
	// Unreliable says that the interval is not to be trusted. It is then hatched.
	Unreliable bool
}

// A Series is one curve of a panel. Its points may come in any order.
type Series struct {
	Label string
	// Style is the curve's index, which gives it the same look in every panel
	// and figure.
	Style int
	// Predicted marks the state evolution of the measured curve that has the
	// same Style. All predictions share one legend entry.
	Predicted bool
	// Published marks values from elsewhere, which are drawn as marks alone.
	Published bool
	// Bound marks what no method can beat, which is drawn as a line alone.
	Bound bool
	// Color replaces the style's, unless it is nil.
	Color color.Color
	// Dash replaces the style's, unless it is empty: "solid", "dashed", "dotted"
	// or "dash-dot".
	Dash   string
	Points []Point
}

// A Panel is one pair of axes.
type Panel struct {
	Title, XLabel string
	// LogX asks for a logarithmic x axis. A panel with a point at X ≤ 0 keeps
	// a linear one, so that no point is lost.
	LogX bool
	// Categories, if set, names values that have no order. A point's X is then
	// an index into it, and points are not joined.
	Categories []string
	Series     []Series
}

// Lines is a figure of curves, in panels that share the y axis and one legend.
type Lines struct {
	// Title is drawn above the figure and Note below it, unless they are empty.
	Title, Note string
	YLabel      string
	Scale       Scale
	// Legend is "below" or empty, "none", or a corner of the first panel such as
	// "top-right". A legend that is too tall for the panel goes below.
	Legend string
	// XRange does not apply to a panel of categories.
	XRange, YRange Range
	// Sweep says that each point is an experiment of its own, not a step of
	// one. Every point then gets a marker, and every broken one a cross.
	Sweep bool
	// Amplitudes says that Y is not an error in decibels but, say, a signal.
	// The y axis then holds every finite value, however large, and there are no
	// markers and no legend.
	Amplitudes bool
	// Width and Height are in inches; 0 picks a size that suits the panels.
	Width, Height float64
	Panels        []Panel
}

// A Cell is one value of a heat map.
type Cell struct {
	// Value is NaN when no realization is alive.
	Value float64
	// Broken says that at least one realization has broken down.
	Broken bool
}

// A Map is one heat map.
type Map struct {
	Title string
	// Cells is indexed [y][x], in the order of the figure's Y and X.
	Cells [][]Cell
}

// HeatMaps is a figure of heat maps that share one grid and one colour bar.
type HeatMaps struct {
	// Title is drawn above the figure and Note below it, unless they are empty.
	Title, Note                string
	XLabel, YLabel, ValueLabel string
	// X and Y name the columns and rows, which are drawn evenly spaced and in
	// increasing order.
	X, Y []float64
	// XNames and YNames, if set, label the columns and rows in place of X and Y,
	// which are then 0, 1, 2…
	XNames, YNames []string
	Scale          Scale
	ValueRange     Range
	// Legend is "none" for no legend. Any other goes below the maps.
	Legend string
	// Lines are drawn over every map, in the units of X and Y.
	Lines []Series
	// Width and Height are in inches; 0 picks a size that suits the maps.
	Width, Height float64
	Maps          []Map
}

// Files holds one figure in each format. The caller owns the slices.
type Files struct{ SVG, PDF, PNG []byte }
