package external

import (
	"bufio"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/internal/base/process"
	"github.com/warmstart/warmstart/linop"
)

// The test binary doubles as the child. It spells the protocols out, as a user
// would from the docs, and a parameter gives it a bad habit.
func init() {
	if len(os.Args) != 2 || os.Args[1] != "-act-as-child" {
		return
	}
	handshake, _ := requests.ReadString('\n')
	fmt.Print(handshake)
	fmt.Fprintln(os.Stderr, "last words")
	for {
		if strings.Contains(handshake, "operator") {
			actAsOperator(receive())
		} else {
			actAsAMP(receive())
		}
	}
}

var requests = bufio.NewReader(os.Stdin)

type message struct {
	Request                     string
	Rows, Columns, Values, Seed int
	Divergence                  float64
	Stop                        bool
	Parameters                  struct{ Habit string }
}

func receive() (m message, values []float64) {
	line, err := requests.ReadBytes('\n')
	if err != nil || json.Unmarshal(line, &m) != nil {
		os.Exit(0)
	}
	values = make([]float64, m.Values)
	_ = binary.Read(requests, binary.LittleEndian, values)
	return m, values
}

func send(values []float64) {
	_ = binary.Write(os.Stdout, binary.LittleEndian, values)
	fmt.Println("end of reply")
}

func ask(line string, values []float64) (message, []float64) {
	fmt.Println(line)
	send(values)
	return receive()
}

func actAsAMP(problem message, y []float64) {
	habit, e, x := problem.Parameters.Habit, y, make([]float64, problem.Columns)
	for t := 0; ; t++ {
		switch fmt.Sprint(habit, " at ", t) {
		case "crashes at 2":
			os.Exit(3)
		case "hangs at 2":
			time.Sleep(time.Minute)
		case "never yields at 2":
			for range time.Tick(20 * time.Millisecond) {
				ask(`{"request":"apply"}`, x)
			}
		case "prints at 2":
			fmt.Println("iteration 2")
		case "mistakes at 2":
			ask(`{"request":"truth"}`, x)
		case "short at 2":
			ask(`{"request":"apply"}`, y)
		case "done at 2", "idle at 0":
			fmt.Println(`{"request":"done"}`)
			return
		case "diverges at 2", "NaN at 0":
			x[0] = math.NaN()
			ask(`{"request":"iterate"}`, x)
			return
		case "null sigma at 2", "no sigma at 0":
			ask(`{"request":"denoise","sigma":null}`, x)
		}
		_, r := ask(`{"request":"adjoint"}`, e)
		floats.Add(r, x)
		var denoised message
		denoised, x = ask(fmt.Sprintf(`{"request":"denoise","sigma":%v,"divergence":true}`, floats.Norm(e, 2)/math.Sqrt(float64(len(e)))), r)
		if answer, _ := ask(`{"request":"iterate"}`, x); answer.Stop {
			return
		}
		_, ax := ask(`{"request":"apply"}`, x)
		e = floats.AddScaledTo(ax, floats.SubTo(ax, y, ax), denoised.Divergence*float64(len(x))/float64(len(y)), e)
	}
}

// actAsOperator is the 1×2 complex matrix [seed, i].
func actAsOperator(m message, v []float64) {
	habit, seed := m.Parameters.Habit, float64(m.Seed)
	switch {
	case m.Request == "size" && habit == "no size":
		fmt.Println(`{"rows":1}`)
	case m.Request == "size":
		fmt.Println(`{"rows":1e0,"columns":2,"complex":true}`)
	case habit == "crashes" && v[0] == 7:
		os.Exit(3)
	case habit == "NaN" && v[0] == 7:
		send([]float64{0, math.NaN()})
	case m.Request == "apply":
		send([]float64{seed*v[0] - v[3], seed*v[1] + v[2]})
	case habit == "transposes":
		send([]float64{seed * v[0], seed * v[1], -v[1], v[0]})
	default:
		send([]float64{seed * v[0], seed * v[1], v[1], -v[0]})
	}
}

func start(t *testing.T, start func(context.Context, process.Settings) (*process.Pool, error), timeout time.Duration) *process.Pool {
	t.Helper()
	self, _ := os.Executable()
	pool, err := start(t.Context(), process.Settings{Run: []string{self, "-act-as-child"}, Timeout: timeout})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = pool.Close() })
	return pool
}

func habit(name string) map[string]any { return map[string]any{"habit": name} }

func checkError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if _, ok := errors.AsType[*algos.Breakdown](err); ok {
		t.Errorf("%v passes for a breakdown", err)
	}
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("error = %v; want one with %q", err, part)
		}
	}
}

func sparseProblem(t *testing.T) algos.Problem {
	const m, n = 128, 256
	rng := rand.New(rand.NewPCG(1, 2))
	a, err := linop.NewFIJL(n, m, 1, rng)
	if err != nil {
		t.Fatal(err)
	}
	x, y := make([]float64, n), make([]float64, m)
	for i := range n / 10 {
		x[10*i] = 3 * rng.NormFloat64()
	}
	a.Apply(y, x)
	return algos.Problem{A: a, Y: y, NoiseVariance: 1e-4, Seed: 5}
}

var prior = denoisers.BernoulliGaussian{Sparsity: 0.1}

// opaque hides a denoiser's exact divergence, and can be slow.
type opaque struct {
	inner denoisers.Denoiser
	delay time.Duration
}

func (o opaque) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	time.Sleep(o.delay)
	return o.inner.Denoise(ctx, dst, r, variance)
}

func collect(t *testing.T, a algos.Algorithm, d denoisers.Denoiser, iterations int) (steps []algos.Step, err error) {
	for step, err := range a.Iterate(t.Context(), sparseProblem(t), d) {
		if err != nil {
			return steps, err
		}
		step.Estimate = append([]float64(nil), step.Estimate...)
		if steps = append(steps, step); len(steps) == iterations {
			break
		}
	}
	return steps, nil
}

func TestAMPOverThePipeIsOurAMP(t *testing.T) {
	pool := start(t, StartAlgorithms, 0)
	for _, d := range []denoisers.Denoiser{prior, opaque{inner: prior}} {
		got, err := collect(t, Algorithm{Pool: pool}, d, 5)
		want, ourErr := collect(t, algos.AMP{}, d, 5)
		if err != nil || ourErr != nil {
			t.Fatal(err, ourErr)
		}
		for i, w := range want {
			if g := got[i]; g.T != i || g.Products != w.Products || g.DenoiserCalls != w.DenoiserCalls || !floats.EqualApprox(g.Estimate, w.Estimate, 1e-9) {
				t.Errorf("%T: step %d has t = %d, %d products and %d denoisings, and is off by %g; want %d and %d",
					d, i, g.T, g.Products, g.DenoiserCalls, floats.Distance(g.Estimate, w.Estimate, 2), w.Products, w.DenoiserCalls)
			}
		}
	}
}

func TestAlgorithmFailsAndThePoolRecovers(t *testing.T) {
	for name, says := range map[string]string{
		"crashes":      "it ended (exit status 3)",
		"hangs":        "timeout of 2s",
		"never yields": "timeout of 2s",
		"prints":       `it wrote "iteration 2" in place of a line`,
		"mistakes":     `its request is "truth"`,
		"short":        "short: it ended after 1024 bytes",
		"idle":         "no iterate",
		"NaN":          "is NaN",
		"no sigma":     "sigma = 0",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var timeout time.Duration
			if strings.Contains(says, "timeout") {
				timeout = 2 * time.Second
			}
			pool := start(t, StartAlgorithms, timeout)
			_, err := collect(t, Algorithm{Pool: pool, Parameters: habit(name)}, prior, 5)
			checkError(t, err, "algorithm command", says, "last words")
			if _, err := collect(t, Algorithm{Pool: pool}, prior, 3); err != nil {
				t.Errorf("the next run: %v", err)
			}
		})
	}
}

func TestAlgorithmEndsEarly(t *testing.T) {
	pool := start(t, StartAlgorithms, 0)
	for name, cause := range map[string]algos.Cause{"diverges": algos.NotFinite, "null sigma": algos.VHNotPositive} {
		steps, err := collect(t, Algorithm{Pool: pool, Parameters: habit(name)}, prior, 5)
		if want := (&algos.Breakdown{T: 2, Cause: cause}); len(steps) != 2 || err == nil || err.Error() != want.Error() {
			t.Errorf("%s: %d steps and %v; want 2 and %v", name, len(steps), err, want)
		}
	}
	steps, err := collect(t, Algorithm{Pool: pool, Parameters: habit("done")}, prior, 5)
	if err != nil || steps[4].T != 4 || steps[4].Products != 4 || !floats.Equal(steps[4].Estimate, steps[1].Estimate) {
		t.Errorf("a method that is done does not keep its answer: %v", err)
	}
	_, err = collect(t, Algorithm{Pool: pool}, nil, 5)
	checkError(t, err, "no denoiser")
}

func TestWaitingForUsIsNotTheAlgorithmsTime(t *testing.T) {
	t.Parallel()
	pool := start(t, StartAlgorithms, 2*time.Second)
	if _, err := collect(t, Algorithm{Pool: pool}, opaque{prior, 1100 * time.Millisecond}, 1); err != nil {
		t.Error(err)
	}
}

func TestOperatorProducts(t *testing.T) {
	pool := start(t, StartOperators, 0)
	for _, c := range []struct {
		draw           Draw
		x, ax, adjoint []float64
	}{
		{Draw{Seed: 2, Shape: layout.Shape{Complex: true}}, []float64{1, 2, 3, 4}, []float64{-2, 7}, []float64{-4, 14, 7, 2}},
		{Draw{Seed: 5, Shape: layout.Shape{Height: 2}}, []float64{1, 3}, []float64{5, 3}, []float64{25, 3}},
	} {
		a, err := OpenOperator(t.Context(), pool, c.draw)
		if err != nil {
			t.Fatal(err)
		}
		m, n := a.Dims()
		ax, adjoint := make([]float64, m), make([]float64, n)
		a.Apply(ax, c.x)
		a.Adjoint(adjoint, ax)
		if !a.Complex() || !floats.Equal(ax, c.ax) || !floats.Equal(adjoint, c.adjoint) {
			t.Errorf("%+v: got %v and %v; want %v and %v", c.draw, ax, adjoint, c.ax, c.adjoint)
		}
		c.x[0] = math.Inf(1)
		if err := a.Guard(t.Context(), func(context.Context) error { a.Apply(ax, c.x); return nil }); err != nil || !math.IsNaN(ax[0]) {
			t.Errorf("a run that has diverged gets %v and %v; want NaN and no blame on the operator", ax, err)
		}
	}
}

func TestOperatorFails(t *testing.T) {
	pool := start(t, StartOperators, 0)
	for says, d := range map[string]Draw{
		"its adjoint is wrong":           {Shape: layout.Shape{Complex: true}, Parameters: habit("transposes")},
		"1 rows and 0 columns":           {Parameters: habit("no size")},
		"2 columns, but x has 6 entries": {Shape: layout.Shape{Height: 2, Width: 3}},
	} {
		_, err := OpenOperator(t.Context(), pool, d)
		checkError(t, err, "operator command", says)
	}
	for name, says := range map[string]string{"crashes": "exit status 3", "NaN": "is NaN"} {
		a, err := OpenOperator(t.Context(), pool, Draw{Shape: layout.Shape{Complex: true}, Parameters: habit(name)})
		if err != nil {
			t.Fatal(err)
		}
		err = a.Guard(t.Context(), func(ctx context.Context) error {
			a.Apply(make([]float64, 2), []float64{7, 0, 0, 0})
			<-ctx.Done()
			return &algos.Breakdown{}
		})
		checkError(t, err, "operator command", says, "last words")
	}
}

func TestNoCallerIsThere(t *testing.T) {
	_, err := StartOperators(t.Context(), process.Settings{Run: []string{"-"}})
	checkError(t, err, "name a program to run")
}
