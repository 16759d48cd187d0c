//go:build unix

package slurm

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/runner"
	"github.com/warmstart/warmstart/experiments/internal/spec"
)

const study = `
[defaults]
realizations = 5
iterations   = 3
seed         = 1
snr_db       = 40
signal       = { kind = "bernoulli-gaussian", n = 4, sparsity = 0.5 }
operator     = { kind = "fijl", kappa = 10, delta = 0.5 }
denoiser     = { kind = "bernoulli-gaussian" }

[experiment.sweep]
sweep = { delta = [0.75, 0.5], kappa = [1, 10], inner = [1, 2] }
curve = [{ algorithm = "vamp" }, { algorithm = "ws-cg", label = '<b>&"=1+1', predict = true }]

[experiment.image]
signal   = { kind = "image", path = "ramp.png" }
denoiser = { kind = "bm3d" }
curve    = [{ algorithm = "vamp" }]

[experiment.fallback]
signal   = { kind = "image", path = "absent.png", fallback = "bee" }
denoiser = { kind = "bm3d" }
curve    = [{ algorithm = "vamp" }]

[experiment.matrix]
operator = { kind = "file", path = "A.csv" }
curve    = [{ algorithm = "vamp" }]

[experiment.command]
denoiser = { kind = "command", run = ["python3", "mine.py"], files = ["mine.py"] }
curve    = [{ algorithm = "vamp" }, { algorithm = "amp", denoiser = { kind = "soft-threshold" } }]
`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

// newJob moves to a new folder, with the study's files in its folder "inputs".
// The job's program prints its arguments, one to a line.
func newJob(t *testing.T, overrides spec.Overrides, names ...string) Job {
	t.Helper()
	t.Chdir(t.TempDir())
	ramp := image.NewGray(image.Rect(0, 0, 16, 16))
	for i := range ramp.Pix {
		ramp.Pix[i] = uint8(i)
	}
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, ramp); err != nil {
		t.Fatal(err)
	}
	if err := os.Mkdir("inputs", 0o777); err != nil {
		t.Fatal(err)
	}
	write(t, "inputs/ramp.png", encoded.String())
	write(t, "inputs/A.csv", "1,-2,0,1\n2,1,-1,0\n")
	write(t, "inputs/mine.py", "pass\n")
	write(t, "program", "#!/bin/sh\nprintf '%s\\n' \"$@\"\n")
	j := Job{Program: "program", Out: must(Folder("out")), Tasks: 4, Megabytes: 300}
	file := must(spec.Parse([]byte(study), "study.toml", "inputs"))
	for _, name := range names {
		j.Experiments = append(j.Experiments, must(file.Resolve(name, overrides)))
	}
	return j
}

func TestScriptsText(t *testing.T) {
	j := newJob(t, spec.Overrides{}, "sweep", "matrix")
	base := filepath.Dir(j.Out)
	j.Out, j.Options = filepath.Join(base, `it's 5% "full"`), []string{"--time=60"}
	j.Python = "/my env/python"
	scripts := must(j.Prepare())
	got := strings.NewReplacer(base, "", filepath.Base(filepath.Dir(scripts.Array)), "JOB", runner.JobName(spec.Distinct(j.Experiments)), "HASH", j.countJobs(), "COUNT JOBS\n").
		Replace(read(t, scripts.Array) + read(t, scripts.Collect))
	const want = `#!/bin/sh
#SBATCH --array=0-3
#SBATCH --job-name=warmstart-sweep
#SBATCH --output="/it's 5%% \"full\"/slurm/JOB/logs/%A_%a.log"
#SBATCH --mem-per-cpu=300M
#SBATCH --time=60
# Runs HASH, in 4 shards.
COUNT JOBS
export WARMSTART_PYTHON='/my env/python'
exec '/it'\''s 5% "full"/slurm/JOB/warmstart' run --spec '/it'\''s 5% "full"/slurm/JOB/spec.toml' --out '/it'\''s 5% "full"' sweep matrix --shard "$SLURM_ARRAY_TASK_ID/4" --jobs "$jobs"
#!/bin/sh
#SBATCH --job-name=warmstart-sweep-collect
#SBATCH --output="/it's 5%% \"full\"/slurm/JOB/logs/collect_%j.log"
#SBATCH --mem-per-cpu=300M
#SBATCH --time=60
exec '/it'\''s 5% "full"/slurm/JOB/warmstart' collect --spec '/it'\''s 5% "full"/slurm/JOB/spec.toml' --out '/it'\''s 5% "full"' sweep matrix
`
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestRetriedTaskRunsTheCopiedProgram(t *testing.T) {
	j := newJob(t, spec.Overrides{}, "sweep")
	j.Out, j.Force = j.Out+` it's $HOME "5%"`, true
	scripts := must(j.Prepare())
	write(t, j.Program, "rebuilt")
	task := exec.Command("sh", scripts.Array)
	task.Env = []string{"SLURM_ARRAY_TASK_ID=2", "SLURM_ARRAY_TASK_COUNT=1", "SLURM_CPUS_PER_TASK=3"}
	want := []string{
		"run", "--spec", filepath.Join(filepath.Dir(scripts.Array), "spec.toml"), "--out", j.Out, "sweep",
		"--shard", "2/4", "--jobs", "3", "--force", "",
	}
	if diff := cmp.Diff(want, strings.Split(string(must(task.Output())), "\n")); diff != "" {
		t.Error(diff)
	}
}

func TestTaskRunsNoMoreJobsThanItsMemoryHolds(t *testing.T) {
	j := newJob(t, spec.Overrides{}, "sweep") // a run takes 300 MB
	for _, c := range []struct{ options, env, jobs string }{
		{"", "", "1"},
		{"", "SLURM_CPUS_PER_TASK=4 SLURM_MEM_PER_CPU=300", "4"},
		{"", "SLURM_CPUS_PER_TASK=3 SLURM_MEM_PER_CPU=100", "1"}, // raised by MaxMemPerCPU
		{"--cpus-per-task=2", "SLURM_CPUS_PER_TASK=6 SLURM_MEM_PER_CPU=100", "2"},
		{"--mem-per-cpu=8g", "SLURM_CPUS_PER_TASK=4 SLURM_MEM_PER_CPU=2048", "1"},
		{"--mem=8GB,-c 2", "SLURM_CPUS_PER_TASK=4 SLURM_MEM_PER_NODE=8192", "2"},
		{"--mem=1000,-c 4", "SLURM_CPUS_PER_TASK=4 SLURM_MEM_PER_NODE=1000", "3"},
		{"--mem=100,-c 4", "SLURM_CPUS_PER_TASK=4 SLURM_MEM_PER_NODE=100", "1"},
		{"--mem=0,-c 4", "SLURM_CPUS_PER_TASK=4 SLURM_MEM_PER_NODE=0", "4"},
		{"", "SLURM_CPUS_PER_TASK=3 SLURM_MEM_PER_CPU=100 SLURM_MEM_PER_NODE=64000", "1"},
	} {
		j.Options = strings.FieldsFunc(c.options, func(r rune) bool { return r == ',' })
		task := exec.Command("sh", must(j.Prepare()).Array)
		task.Env = append(strings.Fields(c.env), "SLURM_ARRAY_TASK_ID=0")
		if _, got, _ := strings.Cut(string(must(task.Output())), "--jobs\n"); got != c.jobs+"\n" {
			t.Errorf("with %q and %q: --jobs %s, want %s", c.options, c.env, got, c.jobs)
		}
	}
}

// The command has one kind of memory option, as sbatch demands, and leaves
// nothing of the user's for SBATCH_* variables to override.
func TestCommandSpellsOutTheOptions(t *testing.T) {
	j := newJob(t, spec.Overrides{}, "sweep")
	for _, c := range []struct {
		options      []string
		throttle     int
		ranges, want string
	}{
		{nil, 0, "", "[--array=0-3][--mem-per-cpu=300M]"},
		{nil, 2, "", "[--array=0-3%2][--mem-per-cpu=300M]"},
		{[]string{"mem=1G", "-p short"}, 2, "1,3", "[--array=1,3%2][--mem=1G][-p][short]"},
		{[]string{"job-name=mine", `comment=it's "#1" \ $x`}, 0, "2", `[--array=2][--mem-per-cpu=300M][--job-name=mine][--comment=it's "#1" \ $x]`},
	} {
		j.Options, j.Throttle = nil, c.throttle
		for _, option := range c.options {
			j.Options = append(j.Options, must(Directive(option)))
		}
		scripts := must(j.Prepare())
		calls := fake(t, "sbatch", ":")
		must(exec.Command("/bin/sh", "-c", scripts.Command(c.ranges)).Output())
		if got, want := read(t, calls), c.want+"["+scripts.Array+"]\n"; got != want {
			t.Errorf("sbatch was called with\n%swant\n%s", got, want)
		}
	}
}

func TestOnlyAMemoryOptionReplacesTheRequest(t *testing.T) {
	j := newJob(t, spec.Overrides{}, "sweep")
	for option, kept := range map[string]bool{"--mem=8G": false, "--mem-per-cpu=1G": false, "--mem-per-gpu=1G": false, "--mem-bind=local": true} {
		j.Options = []string{option}
		if script := read(t, must(j.Prepare()).Array); strings.Contains(script, "--mem-per-cpu=300M") != kept {
			t.Errorf("with %s the script is\n%s", option, script)
		}
	}
}

func TestCopiedSpecMeansTheSameRunsElsewhere(t *testing.T) {
	// A shard is a range of runs, so their order matters too.
	keys := func(e *spec.Experiment) (list []string) {
		for _, run := range e.Runs() {
			list = append(list, fmt.Sprint(run, run.Series.Label, run.Key))
		}
		return list
	}
	for name, overrides := range map[string]spec.Overrides{
		"sweep":    {Settings: []config.Setting{{Flag: "--seed", Key: "seed", Value: "7"}}},
		"image":    {},
		"fallback": {Quick: true},
		"matrix":   {},
		"command":  {},
	} {
		t.Run(name, func(t *testing.T) {
			j := newJob(t, overrides, name)
			dir := filepath.Dir(must(j.Prepare()).Array)
			write(t, "inputs/absent.png", read(t, "inputs/ramp.png")) // too late to replace the fallback
			t.Chdir(t.TempDir())
			copied := must(spec.Parse([]byte(read(t, filepath.Join(dir, "spec.toml"))), "spec.toml", dir))
			if diff := cmp.Diff(keys(j.Experiments[0]), keys(must(copied.Resolve(name, spec.Overrides{})))); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestLaterJobsLeaveEarlierOnesAlone(t *testing.T) {
	j := newJob(t, spec.Overrides{}, "sweep")
	first := must(j.Prepare())
	program := filepath.Join(filepath.Dir(first.Array), "warmstart")
	before := must(os.Stat(program))
	if again := must(j.Prepare()); again != first || !os.SameFile(before, must(os.Stat(program))) {
		t.Error("preparing the same job again did not keep its program in place")
	}
	write(t, j.Program, "rebuilt")
	if must(j.Prepare()) == first {
		t.Error("another program was given the same folder")
	}
}

func TestFindTakesTheNewestScriptsWithTheSameShards(t *testing.T) {
	j := newJob(t, spec.Overrides{}, "sweep", "matrix")
	name := runner.JobName(spec.Distinct(j.Experiments))
	var same []Scripts
	for _, option := range []string{"--time=1", "--time=2"} {
		j.Options = []string{option}
		same = append(same, must(j.Prepare()))
	}
	j.Tasks = 2
	must(j.Prepare())
	j.Tasks, j.Experiments = 4, j.Experiments[:1]
	must(j.Prepare())
	for i, old := range same {
		if err := os.Chtimes(old.Array, time.Time{}, time.Unix(int64(1e9-10*i), 0)); err != nil {
			t.Fatal(err)
		}
		if got, found := Find(j.Out, name, 4); !found || got != same[1-i] {
			t.Errorf("found %v, want %v", got, same[1-i])
		}
	}
	if got, found := Find(j.Out, name, 3); found {
		t.Errorf("found %v, although no job has 3 tasks", got)
	}
}

func TestFolderRefusesWhatSlurmCannotLogTo(t *testing.T) {
	for _, out := range []string{`a\b`, "a\nb"} {
		if _, err := Folder(out); err == nil {
			t.Errorf("%q was accepted", out)
		}
	}
}

func TestNothingIsWrittenAfterAFailure(t *testing.T) {
	j := newJob(t, spec.Overrides{}, "sweep")
	dir := filepath.Dir(must(j.Prepare()).Array)
	if err := errors.Join(os.RemoveAll(dir), os.MkdirAll(filepath.Join(dir, "warmstart"), 0o777)); err != nil {
		t.Fatal(err)
	}
	_, err := j.Prepare() // which finds a folder in the program's place
	if written := must(filepath.Glob(filepath.Join(dir, "*.*"))); err == nil || written != nil {
		t.Errorf("the error is %v, and it wrote %q", err, written)
	}
}
