package runner

import (
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// headroom is the garbage that large jobs allow, as a share of the most memory
// that they have needed. Go's default would double the peak.
const headroom = 0.06

// largeRun is the memory of a run from which garbage matters.
const largeRun = 32e6

// TuneCollector keeps the process near the estimate, if its runs are large.
// A limit that is set already, as by GOMEMLIMIT, is left as it is.
func (f Footprint) TuneCollector() {
	if f.PerRun > largeRun && debug.SetMemoryLimit(-1) == math.MaxInt64 {
		debug.SetGCPercent(-1)
		limitHeap(largeRun)
	}
}

// limitHeap sets the next collection for when the heap passes its peak by the
// headroom, and calls itself again after that collection. A goal that fell at the
// end of a run would give pages back to the system that the next run needs at once.
func limitHeap(peak float64) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	peak = max(peak, float64(live[0].Value.Uint64()))
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	overhead := stats.Sys - stats.HeapSys + stats.HeapInuse - stats.HeapAlloc // the limit counts this too
	debug.SetMemoryLimit(int64((1+headroom)*peak) + int64(overhead))
	runtime.AddCleanup(new(*byte), limitHeap, peak)
}
