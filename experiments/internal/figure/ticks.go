package figure

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
)

// A tick is a mark on an axis. A minor one has no label.
type tick struct {
	value float64
	label string
}

// maxTickWidth is the width beyond which a tick's label gets smaller type.
const maxTickWidth = 110

func (t tick) box() box { return tickSize.fit(typeset(t.label), maxTickWidth) }

// upwardNames returns the height that the names take if they must turn upward
// on an x axis of the given length, and otherwise 0.
func (a axis) upwardNames(length vg.Length) vg.Length {
	if a.words && times(len(a.names), a.nameWidth+5) > length && a.nameWidth > tickSize.height(1) {
		return a.nameWidth
	}
	return 0
}

// labelWidth returns that of the widest label that the axis may bear.
func (a axis) labelWidth() (width vg.Length) {
	for _, t := range a.yTicks(max(1000, times(len(a.names), 20))) {
		width = max(width, tickSize.width(t.box()))
	}
	return width
}

// xTicks returns ticks whose labels fit side by side along the given length.
func (a axis) xTicks(length vg.Length) []tick {
	if a.upwardNames(length) > 0 {
		return a.yTicks(length)
	}
	fit := func(gap vg.Length) func([]tick) bool {
		return a.apart(length, func(t tick) vg.Length { return tickSize.width(t.box()) + gap })
	}
	switch swept := labelled(a.swept); {
	case a.names != nil:
		return a.nameTicks(fit(4.9))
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
		return a.nameTicks(a.apart(length, func(tick) vg.Length { return tickSize.height(1) + 1 }))
	}
	var zero []tick
	if a.zero > 0 {
		zero = []tick{{0, "0"}}
		rest := a.between(float64(a.fraction(0))+0.75*zeroGap, 1)
		a, length = rest, length*(1-a.fraction(rest.min))
		a.zero = 0
	}
	fit := a.apart(length, func(tick) vg.Length { return max(14, length/12) })
	if a.log && a.logTicks(fit) != nil {
		return append(zero, asPowers(a.logTicks(fit))...)
	}
	return append(zero, a.linearTicks(fit)...)
}

// asPowers writes the powers of ten below 0.01 as such.
func asPowers(ticks []tick) []tick {
	for i, t := range ticks {
		if power := int(math.Round(math.Log10(t.value))); t.label != "" && power < -2 && t.value == math.Pow10(power) {
			ticks[i].label = "$10^{" + strconv.Itoa(power) + "}$"
		}
	}
	return ticks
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

// apart returns a test of whether every label has its room.
func (a axis) apart(length vg.Length, room func(tick) vg.Length) func([]tick) bool {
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
	if a.whole {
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
