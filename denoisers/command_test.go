package denoisers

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
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
)

const commandChildFlag = "-act-as-denoiser"

// The test binary doubles as the external denoiser.
func init() {
	if len(os.Args) == 3 && os.Args[1] == commandChildFlag {
		actAsDenoiser(os.Args[2])
		os.Exit(0)
	}
}

func commandChild(habit string) CommandSettings {
	self, _ := os.Executable()
	return CommandSettings{Run: []string{self, commandChildFlag, habit}}
}

// actAsDenoiser answers σ·r + the first side of the shape, but for its habit.
// Habits that concern a reply show only when σ is 2. It spells the protocol
// out, as a user would from the docs.
func actAsDenoiser(habit string) {
	fmt.Fprintln(os.Stderr, strings.Repeat("chatter\n", 20000)+"last words")
	habit, family := strings.CutPrefix(habit, "family, ")
	if family {
		child := exec.Command(os.Args[0], commandChildFlag, "mute")
		child.Stdout = os.Stdout // So the pipe stays open when its parent dies.
		_ = child.Start()
		_ = os.WriteFile("pids", fmt.Append(nil, os.Getpid(), child.Process.Pid), 0o644)
	}
	switch habit {
	case "host":
		c, err := StartCommand(context.Background(), commandChild("family, deaf"))
		fmt.Println(err)
		time.Sleep(time.Minute)
		_ = c.Close()
	case "mute":
		time.Sleep(time.Minute)
	case "exits at once":
		os.Exit(3)
	case "banner":
		fmt.Println("Loading weights")
	case "version 2":
		fmt.Println(`{"protocol": "warmstart-denoiser", "version": 2}`)
	}
	in := bufio.NewReader(os.Stdin)
	if line, _ := in.ReadString('\n'); line != `{"protocol": "warmstart-denoiser", "version": 1}`+"\n" {
		os.Exit(4)
	}
	fmt.Print(`{"version":1,"protocol":"warmstart-denoiser","name":"test"}` + "\r\n")
	if habit == "deaf" {
		time.Sleep(time.Minute)
	}
	for {
		line, err := in.ReadBytes('\n')
		var request struct {
			Shape []int
			Sigma float64
		}
		if err != nil || json.Unmarshal(line, &request) != nil {
			return
		}
		n := 1
		for _, side := range request.Shape {
			n *= side
		}
		values := make([]float64, n)
		_ = binary.Read(in, binary.LittleEndian, values)
		floats.Scale(request.Sigma, values)
		floats.AddConst(float64(request.Shape[0]), values)
		if request.Sigma == 2 {
			values = misbehave(habit, values)
		}
		_ = binary.Write(os.Stdout, binary.LittleEndian, values)
		fmt.Print("end of reply\n")
	}
}

func misbehave(habit string, values []float64) []float64 {
	switch habit {
	case "crashes":
		_ = binary.Write(os.Stdout, binary.LittleEndian, make([]float64, 2))
		os.Exit(5)
	case "hangs":
		time.Sleep(time.Minute)
	case "prints":
		fmt.Println("step 12") // Eight bytes, like one value.
	case "short":
		return values[3:]
	case "long":
		return append(values, 0)
	case "NaN":
		values[7] = math.NaN()
	case "meets":
		// Go on only once another process has got this far.
		_ = os.WriteFile(fmt.Sprint(os.Getpid()), nil, 0o644)
		for files, _ := os.ReadDir("."); len(files) < 2; files, _ = os.ReadDir(".") {
			time.Sleep(time.Millisecond)
		}
	}
	return values
}

func mustStartCommand(t *testing.T, s CommandSettings) *Command {
	t.Helper()
	c, err := StartCommand(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	return c
}

// callCommand sends more than a pipe holds, and checks a reply that comes.
func callCommand(ctx context.Context, c *Command, sigma float64) error {
	r := floats.Span(make([]float64, 100*300), -1, 1)
	dst := make([]float64, len(r))
	if err := c.Shaped(100, 300).Denoise(ctx, dst, r, sigma*sigma); err != nil {
		return err
	}
	for i, v := range r {
		if math.Abs(dst[i]-(sigma*v+100)) > 1e-12 {
			return fmt.Errorf("value %d is %v; want %v", i, dst[i], sigma*v+100)
		}
	}
	return nil
}

func checkCommandError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) || len(err.Error()) > 2000 {
			t.Errorf("error = %v; want a short one with %q", err, part)
		}
	}
}

func TestCommandServesConcurrentCalls(t *testing.T) {
	s := commandChild("meets")
	s.Workers, s.Dir = 2, t.TempDir()
	c := mustStartCommand(t, s)
	var callers sync.WaitGroup
	for id := range 6 {
		callers.Go(func() {
			for _, sigma := range []float64{2, 0.1 * float64(id+1)} {
				if err := callCommand(t.Context(), c, sigma); err != nil {
					t.Error(err)
				}
			}
		})
	}
	callers.Wait()
	if files, _ := os.ReadDir(s.Dir); len(files) != 2 {
		t.Errorf("%d processes served; want 2", len(files))
	}
}

func TestCommandFailsToStart(t *testing.T) {
	t.Parallel()
	for habit, says := range map[string]string{
		"exits at once": "it ended (exit status 3)",
		"banner":        `its first line is "Loading weights"`,
		"version 2":     "speaks version 2",
		"mute":          "no answer within the timeout of 2s",
	} {
		s := commandChild(habit)
		if s.Workers = 2; habit == "mute" {
			s.Timeout = 2 * time.Second
		}
		_, err := StartCommand(t.Context(), s)
		checkCommandError(t, err, says, "  chatter\n  last words")
	}
	for says, s := range map[string]CommandSettings{
		"names no program": {},
		"negative":         {Run: []string{"x"}, Workers: -1},
		"cannot start":     {Run: []string{"./no such program"}},
		"no-such-folder":   {Run: commandChild("").Run, Dir: "no-such-folder"},
	} {
		_, err := StartCommand(t.Context(), s)
		checkCommandError(t, err, says)
	}
}

func TestCommandReportsBadRepliesAndRecovers(t *testing.T) {
	for habit, says := range map[string]string{
		"crashes": "it ended (exit status 5): it wrote 16 bytes of 30000 float64 values",
		"prints":  `starts with the text "step 12"`,
		"short":   "short: it ended after 239976 bytes",
		"long":    "too long",
		"NaN":     "value 7 of its reply, counting from 0, is NaN",
		"hangs":   "no answer within the timeout of 2s",
		"deaf":    "no answer within the timeout of 2s",
	} {
		t.Run(habit, func(t *testing.T) {
			t.Parallel()
			s := commandChild(habit)
			if strings.Contains(says, "timeout") {
				s.Timeout = 2 * time.Second
			}
			c := mustStartCommand(t, s)
			checkCommandError(t, callCommand(t.Context(), c, 2), says, habit, "last words")
			if habit == "deaf" {
				return
			}
			if err := callCommand(t.Context(), c, 3); err != nil {
				t.Errorf("the next call: %v", err)
			}
		})
	}
}

func TestCommandCancelAndClose(t *testing.T) {
	c := mustStartCommand(t, commandChild("hangs"))
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if err := callCommand(ctx, c, 2); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("error = %v; want the context's", err)
	}
	if err := callCommand(t.Context(), c, 3); err != nil {
		t.Errorf("after a cancelled call: %v", err)
	}

	// One call is in progress, one waits for it, and one comes too late.
	var callers sync.WaitGroup
	for range 2 {
		callers.Go(func() { checkCommandError(t, callCommand(t.Context(), c, 2), "has been closed") })
	}
	time.Sleep(50 * time.Millisecond)
	if err := c.Close(); err != nil {
		t.Error(err)
	}
	callers.Wait()
	checkCommandError(t, callCommand(t.Context(), c, 3), "has been closed")
}

func TestCommandRefusesBadCalls(t *testing.T) {
	c := mustStartCommand(t, commandChild(""))
	dst, r := make([]float64, 6), make([]float64, 6)
	for _, shape := range [][]int{nil, {-2, -3}, {1, 2, 3}} {
		checkCommandError(t, c.Shaped(shape...).Denoise(t.Context(), dst, r, 1), "the shape is")
	}
	checkCommandError(t, c.Shaped(2, 4).Denoise(t.Context(), dst, r, 1), "want 8")
	checkCommandError(t, c.Shaped(6).Denoise(t.Context(), dst, r, math.NaN()), "variance")
}

func TestCommandPythonExample(t *testing.T) {
	if exec.Command("python3", "-c", "").Run() != nil {
		t.Skip("needs python3")
	}
	c := mustStartCommand(t, CommandSettings{Run: []string{"python3", "denoiser.py"}, Dir: "../examples"})
	const height, width, sigma = 24, 40, 20
	rng := rand.New(rand.NewPCG(1, 2))
	x, r, dst := make([]float64, height*width), make([]float64, height*width), make([]float64, height*width)
	for i := range x {
		x[i] = 100 + 80*math.Sin(float64(i%width)/6) + float64(i/width)
		r[i] = x[i] + sigma*rng.NormFloat64()
	}
	for _, c := range []struct {
		denoiser Denoiser
		gain     float64
	}{{c.Shaped(height, width), 6}, {c.Shaped(height * width), 3}} {
		if err := c.denoiser.Denoise(t.Context(), dst, r, sigma*sigma); err != nil {
			t.Fatal(err)
		}
		if gain := 20 * math.Log10(floats.Distance(r, x, 2)/floats.Distance(dst, x, 2)); gain < c.gain {
			t.Errorf("the error fell by %.1f dB; want %v", gain, c.gain)
		}
	}
}
