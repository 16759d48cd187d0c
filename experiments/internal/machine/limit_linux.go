package machine

import (
	"fmt"
	"math"
	"os"
	"sync"

	"golang.org/x/sys/unix"
)

// addressSpace returns what ulimit -v leaves for data. The runtime reserves much
// of it at the start, and takes the heap in pieces of 64 MB.
var addressSpace = sync.OnceValue(func() float64 {
	const piece = 64 << 20
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &limit) != nil || limit.Cur == unix.RLIM_INFINITY {
		return math.Inf(1)
	}
	var pages float64
	sizes, _ := os.ReadFile("/proc/self/statm")
	_, _ = fmt.Sscan(string(sizes), &pages) // without it, nothing counts as reserved
	return max(float64(limit.Cur)-pages*float64(os.Getpagesize())-piece, piece)
})
