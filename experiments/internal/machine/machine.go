// Package machine describes the computer and the program that run on it.
package machine

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/KimMachineGun/automemlimit/memlimit"

	"github.com/warmstart/warmstart/internal/base/bm3d"
	"github.com/warmstart/warmstart/internal/base/dct"
	"github.com/warmstart/warmstart/internal/base/dense"
)

// Cores returns how many cores the process may use, within its cgroup's limit.
func Cores() int { return runtime.GOMAXPROCS(0) }

// Memory returns how many bytes the process may use, within its cgroup's limit
// and any ulimit. It is infinite if the system does not say.
func Memory() float64 {
	limit := addressSpace()
	for _, provider := range []memlimit.Provider{memlimit.FromSystem, memlimit.FromCgroup} {
		if bytes, err := provider(); err == nil && bytes > 0 {
			limit = min(limit, float64(bytes))
		}
	}
	return limit
}

// Require refuses work that needs more memory than the process may use.
func Require(bytes float64, work string) error {
	if bytes > Memory() {
		return fmt.Errorf("%s needs about %s of memory, and the limit here is %s", work, Size(bytes), Size(Memory()))
	}
	return nil
}

// Size writes a number of bytes for people.
func Size(bytes float64) string {
	if bytes < 1e9 {
		return fmt.Sprintf("%.0f MB", bytes/1e6)
	}
	return fmt.Sprintf("%.1f GB", bytes/1e9)
}

// Kernels names the code that the DCT, BM3D and dense matrices run on this processor.
func Kernels() string {
	return "dct " + dct.Kernels() + ", bm3d " + bm3d.Kernels() + ", dense " + dense.Kernels()
}

// Processor names the processor, as nearly as the system allows.
func Processor() string {
	name := runtime.GOOS + "/" + runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo") // Linux only
	for line := range strings.Lines(string(info)) {
		if key, model, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(model) + ", " + name
		}
	}
	return name
}

// Build identifies the program.
type Build struct {
	Version string `json:"warmstart"`
	Commit  string `json:"commit,omitzero"`
	Go      string `json:"go"`
	Gonum   string `json:"gonum"`
}

// Program returns what the Go toolchain recorded of this build.
func Program() Build {
	b := Build{Go: runtime.Version()}
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return b
	}
	b.Version = info.Main.Version
	for _, s := range info.Settings {
		if s.Key == "vcs.revision" {
			b.Commit = s.Value
		}
	}
	for _, module := range info.Deps {
		if module.Path == "gonum.org/v1/gonum" {
			b.Gonum = module.Version
		}
	}
	return b
}
