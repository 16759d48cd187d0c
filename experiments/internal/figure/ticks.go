package figure

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/warmstart/warmstart/experiments/internal/label"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

// A tick is a mark on an axis. A minor one has no label.
type tick struct {
	value float64
	label string
}

// maxTickWidth is the width beyond which a name that does not lie along its axis gets smaller type.
const maxTickWidth = 140

func (t tick) box() box { return tickSize.line(t.label).shrunkTo(maxTickWidth) }

// upward says whether the names must turn upward on an x axis of the given
// length, because a word is too long for its share of it.
func (a axis) upward(length vg.Length) bool {
	return a.categorical && slices.ContainsFunc(strings.Fields(strings.ReplaceAll(strings.Join(a.names, " "), "-", "- ")), func(word string) bool {
		return tickSize.line(word).width > a.widthPerName(length)
	})
}

// widthPerName returns the width that each name may take.
func (a axis) widthPerName(length vg.Length) vg.Length { return length/vg.Length(len(a.names)) - 4 }

// xLabel typesets a tick of an x axis of the given length.
func (a axis) xLabel(t tick, length vg.Length, upward bool) box {
	if a.categorical && !upward {
		return tickSize.wrap(t.label, a.widthPerName(length), 0.5)
	}
	return t.box()
}

// labelHeight returns the room that the labels take beneath an x axis of the given length.
func (a axis) labelHeight(length vg.Length) vg.Length {
	if a.upward(length) {
		return a.labelWidth() + 2
	}
	height := tickSize.lineHeight()
	for _, t := range a.xTicks(length) {
		height = max(height, a.xLabel(t, length, false).height())
	}
	return height
}

// labelWidth returns that of the widest label that the axis may bear.
func (a axis) labelWidth() (width vg.Length) {
	for _, t := range a.yTicks(max(1000, times(len(a.names), 40))) {
		width = max(width, t.box().width)
	}
	return width
}

// xTicks returns ticks whose labels fit side by side along the given length.
func (a axis) xTicks(length vg.Length) []tick {
	if a.upward(length) {
		return a.yTicks(length)
	}
	fit := func(gap vg.Length) func([]tick) bool {
		return a.fitTest(length, func(t tick) vg.Length { return a.xLabel(t, length, false).width + gap })
	}
	switch swept := labelled(a.swept); {
	case a.names != nil:
		return a.nameTicks(fit(3.9))
	case len(swept) > 0 && fit(4)(swept):
		return swept
	case a.log && a.logTicks(fit(7)) != nil:
		return a.logTicks(fit(7))
	}
	return a.linearTicks(fit(max(10, length/16)))
}

// yTicks returns ticks whose labels fit above each other along the given length.
func (a axis) yTicks(length vg.Length) []tick {
	if a.names != nil {
		return a.nameTicks(a.fitTest(length, func(t tick) vg.Length { return t.box().height() }))
	}
	var zero []tick
	if a.zero > 0 {
		zero = []tick{{0, "0"}}
		rest := a.between(float64(a.fraction(0))+max(0.75*zeroGap, float64(tickSize.lineHeight()/length)), 1)
		a, length = rest, length*(1-a.fraction(rest.min))
		a.zero = 0
	}
	fit := a.fitTest(length, func(tick) vg.Length { return max(14, length/12.5) })
	if a.log && a.logTicks(fit) != nil {
		return append(zero, a.logTicks(fit)...)
	}
	return append(zero, a.linearTicks(fit)...)
}

// nameTicks labels every name, or every k-th if there is no room for more.
func (a axis) nameTicks(fit func([]tick) bool) []tick {
	for stride := 1; ; stride++ {
		var ticks []tick
		for k := 0; k < len(a.names); k += stride {
			ticks = append(ticks, tick{float64(k), a.names[k]})
		}
		if fit(ticks) {
			return ticks
		}
	}
}

// fitTest returns a test of whether every label has its room.
func (a axis) fitTest(length vg.Length, room func(tick) vg.Length) func([]tick) bool {
	return func(ticks []tick) bool {
		end := vg.Length(math.Inf(-1))
		return !slices.ContainsFunc(ticks, func(t tick) bool {
			at, half, last := a.fraction(t.value)*length, room(t)/2, end
			end = at + half
			return at-half < last
		})
	}
}

// linearTicks returns the multiples of the finest step that fits, among 1, 2
// and 5 times the powers of ten.
func (a axis) linearTicks(fit func([]tick) bool) []tick {
	power := int(math.Floor(math.Log10((a.max - a.min) / 20)))
	if a.integer {
		power = max(power, 0)
	}
	for ; ; power++ {
		for _, digit := range []float64{1, 2, 5} {
			step := digit * math.Pow10(power)
			var values []float64
			for k := math.Ceil(a.min/step - 1e-9); k*step <= a.max+1e-9*step; k++ {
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
func labelled(values []float64) (ticks []tick) {
	digits := 4
	for digits < 17 && len(slices.Compact(label.Numbers(digits, values...))) < len(slices.Compact(slices.Clone(values))) {
		digits++
	}
	for i, text := range label.Numbers(digits, values...) {
		ticks = append(ticks, tick{values[i], text})
	}
	return ticks
}

func labelsOf(ticks []tick) []string { return list.Map(ticks, func(t tick) string { return t.label }) }
