// Package figure draws an experiment's curves and heat maps as SVG, PDF and
// PNG. It reads no files and keeps no state: the same data gives the same
// bytes, and any number of figures may be rendered at once.
//
// In every title and label, $…$ is mathematics. See package label.
package figure

// A Range holds the two ends of an axis, or is empty for automatic ones.
type Range []float64

// IsValid reports whether the ends are in order, and far enough apart to put ticks between.
func (r Range) IsValid() bool { return len(r) == 0 || len(r) == 2 && separated(r[0], r[1]) }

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
	// Amplitude is a value of a signal. Its axis holds every finite one, however large.
	Amplitude
)

// A Point is one value of a curve or, without X and the interval, of a heat map.
type Point struct {
	X float64
	// Y is NaN when no realization is alive.
	Y float64
	// Low and High bound the interval around Y. There is none unless Low < High.
	Low, High float64
	// Broken says that at least one realization has broken down by this point.
	Broken bool
	// Unreliable says that the interval is not to be trusted. It is then hatched.
	Unreliable bool
}

// A Kind says what a series stands for, and so how it is drawn. The zero value
// is for measured values, which get a line and markers.
type Kind string

const (
	// Predicted is the state evolution of the measured series that has the same Style. It gets hollow markers.
	Predicted Kind = "predicted"
	// Published values come from elsewhere, and get markers in boxes.
	Published Kind = "published"
	// Bound is what no method can beat, and gets a line alone.
	Bound Kind = "bound"
)

// A Series is one curve of a panel. Its points may come in any order.
type Series struct {
	Label string
	// Style is the curve's index, which gives it the same look in every panel
	// and figure.
	Style int
	Kind  Kind
	// Color and Dash replace the style's, unless they are empty. [ParseColor] must accept
	// the one, and the other is "solid", "dashed", "dotted" or "dash-dot".
	Color, Dash string
	Points      []Point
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

// A Sheet holds what every figure has.
type Sheet struct {
	// Title is drawn above the figure and Note below it, unless they are empty.
	Title, Note string
	// Quantity names what the y axis or the colour bar shows, within Limits.
	Quantity string
	Scale    Scale
	Limits   Range
	// Legend is "below" or empty, "none", or a corner of the first panel such as
	// "top-right". One that is too tall for the panel, or would cover a map, goes below.
	Legend string
	// Width and Height are in inches; 0 picks a size that suits the panels.
	Width, Height float64
}

// Lines is a figure of curves, in one or more panels that share the y axis and one legend.
type Lines struct {
	Sheet
	// XRange does not apply to a panel of categories.
	XRange Range
	// Sweep says that each point is an experiment of its own, not a step of
	// one. Every point then gets a marker, and every broken one a cross.
	Sweep  bool
	Panels []Panel
}

// A Side describes the columns or the rows of a heat map.
type Side struct {
	Label string
	// Values are drawn evenly spaced and in increasing order.
	Values []float64
	// Names, if set, label the Values, which are then 0, 1, 2…
	Names []string
}

// A Map is one heat map.
type Map struct {
	Title string
	// Cells is indexed [y][x], in the order of the figure's Y and X.
	Cells [][]Point
}

// HeatMaps is a figure of one or more heat maps that share one grid and one colour bar.
type HeatMaps struct {
	Sheet
	X, Y Side
	// Lines are drawn over every map, in the units of X and Y.
	Lines []Series
	Maps  []Map
}
