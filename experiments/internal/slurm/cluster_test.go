//go:build unix

package slurm

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/warmstart/warmstart/experiments/internal/shell"
)

// fake leaves one program on PATH, a shell script, and returns the file in
// which it lists the arguments of each call. With no script, PATH is left empty.
func fake(t *testing.T, name, script string) (calls string) {
	t.Helper()
	dir := t.TempDir()
	t.Setenv("PATH", dir)
	calls = filepath.Join(dir, "calls")
	if script != "" {
		text := "#!/bin/sh\n{ printf '[%s]' \"$@\"; echo; } >>" + shell.Join(calls) + "\n" + script + "\n"
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	return calls
}

func TestMaxTasks(t *testing.T) {
	for script, want := range map[string]int{
		"":                               1001,
		"echo no controller >&2; exit 1": 1001,
		"echo 'MaxArraySize      = 4'":   4,
		"echo 'MaxArraySize = 40001'":    40001,
		"echo 'MaxArraySize = 0'":        1,
		"echo 'MaxArraySize = 5000'; echo 'SchedulerParameters = defer,max_array_tasks=2000'": 2000,
		"echo 'SchedulerParameters = max_array_tasks=20'; echo 'MaxArraySize = 5000'":         20,
		"echo 'MaxArraySize = 10'; echo 'SchedulerParameters = max_array_tasks=20'":           10,
	} {
		fake(t, "scontrol", script)
		if got := MaxTasks(t.Context()); got != want {
			t.Errorf("with scontrol as %q: got %d, want %d", script, got, want)
		}
	}
}

// newScripts moves to a new folder that holds them. The array's has been edited by hand.
func newScripts(t *testing.T) Scripts {
	t.Helper()
	t.Chdir(t.TempDir())
	s := Scripts{Array: "an array.sh", Collect: "to collect.sh"}
	write(t, s.Array, "#!/bin/sh\n#SBATCH -M a,b  -t '5' # minutes\n##SBATCH --hold\n\ntrue\n#SBATCH --hold\n")
	write(t, s.Collect, "#!/bin/sh\n#SBATCH -M a,b\n")
	return s
}

func TestSubmitMakesCollectWaitForTheArray(t *testing.T) {
	for reply, cluster := range map[string]string{"41": "", "41;b": "[--clusters=b]"} {
		calls := fake(t, "sbatch", `echo 'Budget: 5 hours left'; case $* in *array.sh) echo '`+reply+`';; *) echo 42; esac`)
		if array, collect, err := newScripts(t).Submit(t.Context()); array != "41" || collect != "42" || err != nil {
			t.Fatalf("got jobs %q and %q, %v", array, collect, err)
		}
		want := "[--parsable][-M][a,b][-t][5][an array.sh]\n[--parsable][-M][a,b][--dependency=afterany:41]" + cluster + "[to collect.sh]\n"
		if got := read(t, calls); got != want {
			t.Errorf("sbatch was called with\n%swant\n%s", got, want)
		}
	}
}

func TestSubmitExplainsFailures(t *testing.T) {
	for _, c := range []struct{ script, array, message string }{
		{"", "", "leave out --submit"},
		{"echo 'invalid partition' >&2; exit 1", "", "invalid partition"},
		{"echo 'Job would start at noon' >&2", "", "no job id"},
		{"case $* in *array.sh) echo 41;; *) exit 1; esac", "41", "sh 'to collect.sh'"},
	} {
		fake(t, "sbatch", c.script)
		array, collect, err := newScripts(t).Submit(t.Context())
		if array != c.array || collect != "" || err == nil || !strings.Contains(err.Error(), c.message) {
			t.Errorf("with sbatch as %q: got jobs %q and %q, %v; want %q and an error with %q", c.script, array, collect, err, c.array, c.message)
		}
	}
}
