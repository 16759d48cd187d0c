//go:build !linux

package machine

import "math"

// addressSpace is unlimited, since only Linux enforces ulimit -v.
func addressSpace() float64 { return math.Inf(1) }
