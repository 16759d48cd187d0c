package figure

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
)

// An axis maps values to places along one side of a panel.
type axis struct {
	min, max float64
	log      bool
	// whole keeps the ticks at integers.
	whole bool
	// swept lists the values that get the ticks, if their labels fit.
	swept []float64
}

// A tick is a mark on an axis. A minor one has no label.
type tick struct {
	value float64
	label string
}

// finite says whether v is a number, and small enough to do arithmetic on.
func finite(v float64) bool { return math.Abs(v) < 1e150 }

// fraction returns 0 at the axis's minimum and 1 at its maximum. It stays
// finite for infinite values, so that a line towards one can be clipped.
func (a axis) fraction(v float64) vg.Length {
	lo, hi := a.min, a.max
	if a.log {
		v, lo, hi = math.Log(v), math.Log(lo), math.Log(hi)
	}
	return vg.Length(max(-1e3, min(1e3, (v-lo)/(hi-lo))))
}

func (a axis) contains(v float64) bool { return a.min <= v && v <= a.max }

// axisOver returns an axis that holds the finite values xs with a margin, as a
// share of their span, at each end.
func axisOver(xs []float64, log bool, margin float64) axis {
	if len(xs) == 0 {
		return axis{min: 0, max: 1, whole: true}
	}
	lo, hi := slices.Min(xs), slices.Max(xs)
	a := axis{
		log:   log && lo > 0 && finite(1/lo),
		whole: !slices.ContainsFunc(xs, func(x float64) bool { return x != math.Trunc(x) }),
	}
	size := max(math.Abs(lo), math.Abs(hi))
	single := hi-lo <= 1e-9*size || !finite(1/size)
	switch {
	case a.log && single:
		a.min, a.max = lo/2, hi*2
	case a.log:
		pad := math.Exp(margin * (math.Log(hi) - math.Log(lo)))
		a.min, a.max = lo/pad, hi*pad
	case single && !finite(1/size):
		a.min, a.max = -0.5, 0.5
	case single:
		a.min, a.max = lo-size/2, hi+size/2
	default:
		a.min, a.max = lo-margin*(hi-lo), hi+margin*(hi-lo)
	}
	return a
}

// xTicks returns ticks whose labels fit side by side along the given length.
func (a axis) xTicks(length vg.Length) []tick {
	fit := func(gap vg.Length) func([]tick) bool {
		return func(ticks []tick) bool {
			return a.apart(ticks, length, func(label string) vg.Length { return tickSize.width(label) + gap })
		}
	}
	if ticks := labelled(a.swept); len(ticks) > 0 && fit(4)(ticks) {
		return ticks
	}
	if a.log {
		if ticks := a.logTicks(fit(7)); ticks != nil {
			return ticks
		}
	}
	return a.linearTicks(fit(max(10, length/16)))
}

// yTicks returns ticks whose labels fit above each other along the given length.
func (a axis) yTicks(length vg.Length) []tick {
	return a.linearTicks(func(ticks []tick) bool {
		return a.apart(ticks, length, func(string) vg.Length { return max(14, length/12) })
	})
}

// apart says whether every label has its room.
func (a axis) apart(ticks []tick, length vg.Length, room func(label string) vg.Length) bool {
	end := vg.Length(math.Inf(-1))
	for _, t := range ticks {
		at, half := a.fraction(t.value)*length, room(t.label)/2
		if at-half < end {
			return false
		}
		end = at + half
	}
	return true
}

// linearTicks returns the multiples of the finest step that fits, among 1, 2
// and 5 times the powers of ten.
func (a axis) linearTicks(fit func([]tick) bool) []tick {
	power := int(math.Floor(math.Log10((a.max - a.min) / 20)))
	if a.whole {
		power = max(power, 0)
	}
	for ; ; power++ {
		for _, digit := range []float64{1, 2, 5} {
			step := digit * math.Pow10(power)
			var values []float64
			for k := math.Ceil(a.min / step); k*step <= a.max; k++ {
				values = append(values, k*step)
			}
			if ticks := labelled(values); fit(ticks) {
				return ticks
			}
		}
	}
}

// logTicks returns ticks at powers of ten, and between them on a short axis.
// It returns nil when the axis is too short to hold two.
func (a axis) logTicks(fit func([]tick) bool) []tick {
	first, last := int(math.Floor(math.Log10(a.min))), int(math.Ceil(math.Log10(a.max)))
	multiples := func(stride int, digits ...float64) (values []float64) {
		for power := first; power <= last; power++ {
			for _, digit := range digits {
				if v := digit * math.Pow10(power); power%stride == 0 && a.contains(v) {
					values = append(values, v)
				}
			}
		}
		return values
	}
	major := multiples(1, 1, 2, 5)
	if len(multiples(1, 1)) > 2 || !fit(labelled(major)) {
		major = multiples(1, 1)
	}
	stride := 1
	for !fit(labelled(major)) {
		stride++
		major = multiples(stride, 1)
	}
	if len(major) < 2 {
		return nil
	}
	ticks := labelled(major)
	if stride == 1 {
		for _, v := range multiples(1, 2, 3, 4, 5, 6, 7, 8, 9) {
			if !slices.Contains(major, v) {
				ticks = append(ticks, tick{value: v})
			}
		}
	}
	return ticks
}

// labelled returns a tick for each value, with as few digits as tell them apart.
func labelled(values []float64) []tick {
	ticks := make([]tick, len(values))
	for digits := 4; digits <= 17; digits++ {
		distinct := true
		for i, v := range values {
			ticks[i] = tick{v, number(v, digits)}
			distinct = distinct && (i == 0 || v == values[i-1] || ticks[i].label != ticks[i-1].label)
		}
		if distinct {
			break
		}
	}
	return ticks
}

var numerals = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e−", "-", "−", "+Inf", "∞", "Inf", "∞")

// number writes v to so many significant digits, with a true minus sign.
// Integers below a million keep all their digits.
func number(v float64, digits int) string {
	switch size := math.Abs(v); {
	case size == 0:
		return "0"
	case size >= 1000 && size < 1e6:
		digits = max(digits, 6)
	}
	return numerals.Replace(strconv.FormatFloat(v, 'g', digits, 64))
}

func labelsOf(ticks []tick) []string {
	labels := make([]string, len(ticks))
	for i, t := range ticks {
		labels[i] = t.label
	}
	return labels
}

const (
	tickLength = 3
	// tickGap lies between a panel and its tick labels.
	tickGap = 5
)

var framePen = pen{color: ink, width: 0.6}

// A frame is a panel's place on the page, with its axes.
type frame struct {
	vg.Rectangle
	x, y axis
}

func (f frame) atX(x float64) vg.Length { return f.Min.X + f.x.fraction(x)*f.Size().X }
func (f frame) atY(y float64) vg.Length { return f.Max.Y - f.y.fraction(y)*f.Size().Y }

func (f frame) at(x, y float64) vg.Point { return pt(f.atX(x), f.atY(y)) }

func (f frame) drawGrid(d *drawing, xTicks, yTicks []tick) {
	var lines [][]vg.Point
	for _, t := range xTicks {
		if x := f.atX(t.value); t.label != "" {
			lines = append(lines, segment(x, f.Min.Y, x, f.Max.Y))
		}
	}
	for _, t := range yTicks {
		y := f.atY(t.value)
		lines = append(lines, segment(f.Min.X, y, f.Max.X, y))
	}
	d.stroke(pen{color: gridInk, width: 0.5}, lines...)
}

// drawAxes draws the border and the ticks. Only the first panel of a row
// labels its y ticks.
func (f frame) drawAxes(d *drawing, xTicks, yTicks []tick, firstInRow bool) {
	var marks [][]vg.Point
	for _, t := range xTicks {
		x, length := f.atX(t.value), vg.Length(tickLength)
		if t.label == "" {
			length /= 2
		} else {
			// A long label at either end moves inwards, clear of the next panel.
			inset := tickSize.width(t.label)/2 - panelGap/2 + 1
			middle := max(f.Min.X+inset, min(f.Max.X-inset, x))
			d.writeLines([]string{t.label}, pt(middle, f.Max.Y+tickGap-1), centred, tickSize, ink)
		}
		marks = append(marks, segment(x, f.Max.Y, x, f.Max.Y+length))
	}
	for _, t := range yTicks {
		y := f.atY(t.value)
		marks = append(marks, segment(f.Min.X-tickLength, y, f.Min.X, y))
		if firstInRow {
			d.write(t.label, pt(f.Min.X-tickGap, y), flushRight, tickSize, ink)
		}
	}
	d.stroke(framePen, marks...)
	d.outline(framePen, corners(f.Rectangle))
}
