package main

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
	"gonum.org/v1/gonum/floats"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"warmstart": main, "faulty": faultyDenoiser})
}

func TestScripts(t *testing.T) { runScripts(t, "testdata/script") }

func runScripts(t *testing.T, dir string) {
	testscript.Run(t, testscript.Params{
		Dir:  dir,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "runs": countRuns, "damage": damage},
		Setup: func(env *testscript.Env) error {
			if err := os.CopyFS(filepath.Join(env.WorkDir, "examples"), os.DirFS("../examples")); err != nil {
				return err
			}
			return os.WriteFile(filepath.Join(env.WorkDir, "small.toml"), []byte(smallSpec), 0o644)
		},
	})
}

const smallSpec = `
[defaults]
realizations = 4
iterations = 12
signal   = { kind = "bernoulli-gaussian", n = 2048, sparsity = 0.1 }
operator = { kind = "fijl", kappa = 10, delta = 0.5 }
denoiser = { kind = "bernoulli-gaussian" }
curve = [
  { algorithm = "vamp" },
  { algorithm = "ws-cg", id = "q", inner = 1 },
  { algorithm = "ws-cg", id = "a", correction = "moments" },
]

[experiment.small]
claim = [{ curve = "vamp", is = "better", of = "q" }, { curve = "a", is = "breaks" }]
[experiment.false]
claim = [{ says = "q beats VAMP", curve = "q", is = "better", of = "vamp" }, { curve = "a", is = "within", of = "vamp", db = 1 }]
[experiment.late]
claim = [{ curve = "vamp", is = "survives", at = 12 }]
[experiment.unclaimed]
`

func storedRuns(ts *testscript.TestScript, dir string) []string {
	paths, err := filepath.Glob(filepath.Join(ts.MkAbs(dir), "runs", "*.run"))
	ts.Check(err)
	return paths
}

// countRuns checks that a folder holds exactly a number of runs or, given
// "some", waits until it holds one.
func countRuns(ts *testscript.TestScript, _ bool, args []string) {
	for range 6000 {
		count := len(storedRuns(ts, args[0]))
		switch {
		case args[1] == strconv.Itoa(count) || args[1] == "some" && count > 0:
			return
		case args[1] != "some":
			ts.Fatalf("%d runs are stored, want %s", count, args[1])
		}
		time.Sleep(10 * time.Millisecond)
	}
	ts.Fatalf("no run was stored")
}

// damage empties one of a folder's runs, and cuts another short.
func damage(ts *testscript.TestScript, _ bool, args []string) {
	paths := storedRuns(ts, args[0])
	ts.Check(errors.Join(os.Truncate(paths[0], 0), os.Truncate(paths[1], 500)))
}

// exits runs warmstart with the arguments after the first, which is the exit code that it must give.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	if exit := (*exec.ExitError)(nil); errors.As(ts.Exec("warmstart", args[1:]...), &exit) {
		code = exit.ExitCode()
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

// faultyDenoiser shakes hands, and then fails in the way that its argument names.
func faultyDenoiser() {
	requests := bufio.NewReader(os.Stdin)
	_, _ = requests.ReadString('\n')
	fmt.Println(`{"protocol": "warmstart-denoiser", "version": 1}`)
	if os.Args[1] == "sixth" {
		halve(requests, 5)
	}
	_, _ = requests.ReadString('\n')
	fmt.Fprintln(os.Stderr, "last words")
	switch os.Args[1] {
	case "crash", "sixth":
		os.Exit(3)
	case "nonsense":
		fmt.Println(strings.Repeat("nonsense", 5000))
	}
	time.Sleep(time.Minute)
}

// halve answers so many requests for a vector, each with half of it.
func halve(requests *bufio.Reader, count int) {
	for range count {
		var request struct{ Shape [1]int }
		line, _ := requests.ReadBytes('\n')
		_ = json.Unmarshal(line, &request)
		values := make([]float64, request.Shape[0])
		_ = binary.Read(requests, binary.LittleEndian, values)
		floats.Scale(0.5, values)
		_ = binary.Write(os.Stdout, binary.LittleEndian, values)
		fmt.Println("end of reply")
	}
}
