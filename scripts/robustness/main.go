// Robustness runs VAMP and WS-Chebyshev on seeded random problems, and counts
// their breakdowns and the problems on which the second ends behind the first.
//
//	go run ./scripts/robustness [-set sparse|extreme|images] [-count 1000]
//
// docs/solver.md describes the problems and has the results. The exit status is
// 1 if any run broke down.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/stats"
)

// A run is behind another, or has relapsed from its own best, by more than these decibels.
const behindDB, relapseDB = 1, 10

type settings struct {
	set          string
	first, count int
	damping      int
	divergence   string
	learnNoise   bool
	verbose      bool
}

var divergences = map[string]algos.Divergence{"": nil, "polynomial": algos.Polynomial{}, "monte-carlo": algos.MonteCarlo{}}

func main() {
	log.SetFlags(0)
	var s settings
	flag.StringVar(&s.set, "set", "sparse", "the problems: sparse, extreme or images")
	flag.IntVar(&s.first, "first", 0, "the number of the first problem")
	flag.IntVar(&s.count, "count", 1000, "how many problems to draw")
	flag.IntVar(&s.damping, "damping", 1, "the length of damping")
	flag.StringVar(&s.divergence, "divergence", "", "polynomial or monte-carlo, in place of the default")
	flag.BoolVar(&s.learnNoise, "learn-noise", false, "learn the noise instead of being told it")
	flag.BoolVar(&s.verbose, "v", false, "list every problem, and not only those that went badly")
	flag.Parse()
	if _, known := divergences[s.divergence]; !known || sets[s.set] == nil || s.count < 1 || flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	total, err := s.survey(context.Background(), os.Stdout)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d problems; ws-chebyshev ended more than %d dB behind vamp on %d, and as far ahead on %d\n", s.count, behindDB, total.behind, total.ahead)
	for k, name := range []string{"vamp", "ws-chebyshev"} {
		t := total.methods[k]
		fmt.Printf("%-12s %d breakdowns, %d relapses, mean %.2f dB, mean %d products\n", name, t.breakdowns, t.relapses, t.db/float64(s.count), t.products/s.count)
	}
	if total.methods[0].breakdowns+total.methods[1].breakdowns > 0 {
		os.Exit(1)
	}
}

// outcome describes the end of one run, or is the sum over several.
type outcome struct {
	db                             float64
	breakdowns, relapses, products int
}

type tally struct {
	methods       [2]outcome // of VAMP and of WS-Chebyshev
	behind, ahead int
}

func (s settings) survey(ctx context.Context, out io.Writer) (total tally, err error) {
	divergence := divergences[s.divergence]
	methods := []algos.Algorithm{algos.VAMP{Damping: s.damping, Divergence: divergence}, algos.WSChebyshev{Damping: s.damping, Divergence: divergence}}
	for number := s.first; number < s.first+s.count; number++ {
		t, err := draw(s.set, number)
		if err != nil {
			return total, err
		}
		if s.learnNoise {
			t.NoiseVariance, t.LearnNoise = 0, true
		}
		var ends [2]outcome
		bad := false
		for k, method := range methods {
			end, err := t.run(ctx, method)
			if err != nil {
				return total, fmt.Errorf("problem %d (%s): %w", number, t.about, err)
			}
			sum := total.methods[k]
			total.methods[k] = outcome{sum.db + end.db, sum.breakdowns + end.breakdowns, sum.relapses + end.relapses, sum.products + end.products}
			ends[k], bad = end, bad || end.breakdowns+end.relapses > 0
		}
		if gap := ends[1].db - ends[0].db; gap > behindDB {
			total.behind++
			bad = true
		} else if gap < -behindDB {
			total.ahead++
		}
		if bad || s.verbose {
			fmt.Fprintf(out, "%d (%s): vamp %v; ws-chebyshev %v\n", number, t.about, ends[0], ends[1])
		}
	}
	return total, nil
}

func (o outcome) String() string {
	text := fmt.Sprintf("%.1f dB, %d products", o.db, o.products)
	if o.relapses > 0 {
		text += ", relapsed"
	}
	if o.breakdowns > 0 {
		text += ", broke down"
	}
	return text
}

func (t trial) run(ctx context.Context, method algos.Algorithm) (end outcome, err error) {
	best := math.Inf(1)
	for step, err := range method.Iterate(ctx, t.Problem, t.denoiser) {
		if breakdown := (*algos.Breakdown)(nil); errors.As(err, &breakdown) {
			end.breakdowns = 1
			break
		} else if err != nil {
			return end, err
		}
		end.db, end.products = stats.Decibels(stats.NMSE(step.Estimate, t.x)), step.Products
		if best = min(best, end.db); step.T+1 == t.iterations {
			break
		}
	}
	if end.db > best+relapseDB {
		end.relapses = 1
	}
	return end, nil
}
