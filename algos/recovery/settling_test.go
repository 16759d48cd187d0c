package recovery

import (
	"math"
	"testing"
)

func TestWhenARunStops(t *testing.T) {
	const never = 200
	swing := func(t int) float64 { return math.Sin(float64(t) / 2) }
	for name, c := range map[string]struct {
		move, logVH func(t int) float64
		stop        int // give or take a span
		settled     bool
	}{
		"the estimate stands still":       {func(int) float64 { return 0 }, func(t int) float64 { return -float64(t) }, 4, true},
		"it moves, but v_h is level":      {swing, func(int) float64 { return 0 }, 3 * span, true},
		"v_h falls slowly":                {swing, func(t int) float64 { return -0.003 * float64(t) }, never, false},
		"v_h scatters about a level":      {swing, func(t int) float64 { return 0.5 * swing(t) }, 6 * span, true},
		"v_h swings widely":               {swing, func(t int) float64 { return 3 * swing(t) }, 6 * span, false},
		"v_h has left its least for ever": {swing, func(t int) float64 { return 0.5*swing(t) + min(float64(t), 5) }, 6 * span, false},
	} {
		var watch settling
		at, stop, settled := 0, false, false
		for ; !stop && at < never; at++ {
			stop, settled = watch.observe([]float64{1, c.move(at)}, Iterate{VH: math.Exp(c.logVH(at)), NMSE: 0.01})
		}
		if at < c.stop-span || at > c.stop+span || settled != c.settled {
			t.Errorf("%s: it stops after %d iterations, and settled is %t; want %d and %t", name, at, settled, c.stop, c.settled)
		}
	}
}
