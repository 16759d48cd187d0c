package runner

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// headroom is the garbage that large jobs allow, as a share of the most memory
// that they have needed. Go's default would double the peak.
const headroom = 0.05

// TuneCollector keeps the process near the estimate, when that is large enough to matter.
func (f Footprint) TuneCollector() {
	if f.PerRun > 32e6 {
		holdHeap(1)
	}
}

// holdHeap sets the next collection for when the heap passes its peak by the
// headroom, and calls itself again after that collection. A goal that fell at the
// end of a run would give pages back to the system that the next run needs at once.
func holdHeap(peak float64) {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	const leastHeap = 4 << 20 // the runtime applies the percentage to at least this
	live := max(float64(sample[0].Value.Uint64()), leastHeap)
	peak = max(peak, live)
	debug.SetGCPercent(int(100 * ((1+headroom)*peak/live - 1)))
	runtime.AddCleanup(new(*byte), holdHeap, peak)
}
