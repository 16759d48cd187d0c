package main

import (
	"crypto/sha256"
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/warmstart/warmstart/experiments/internal/cli"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
)

// The folders of what each release has promised. Their README files describe them.
const (
	firstRelease  = "testdata/released"
	secondRelease = "testdata/released/c9333d0"
)

func eachRelease(t *testing.T, test func(t *testing.T, release string)) {
	for _, release := range []string{firstRelease, secondRelease} {
		t.Run(filepath.Base(release), func(t *testing.T) { test(t, release) })
	}
}

// storedBy copies a release's stored runs. It returns their folder, and the
// arguments that select all of their experiments.
func storedBy(t *testing.T, release string) (results string, args []string) {
	t.Helper()
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(filepath.Join(release, "stored"))))
	results, study := filepath.Join(dir, "results"), filepath.Join(dir, "study.toml")
	text, err := os.ReadFile(study)
	check(t, err)
	file, err := spec.Parse(text, study, dir)
	check(t, err)
	return results, append(file.Names(), "--spec", study, "--out", results)
}

// execute returns all that a command prints. The command must succeed.
func execute(t *testing.T, args ...string) string {
	t.Helper()
	var out strings.Builder
	if code := cli.Execute(args, &out, &out); code != 0 {
		t.Fatalf("exit code %d:\n%s", code, &out)
	}
	return out.String()
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestReleasedScripts(t *testing.T) {
	eachRelease(t, func(t *testing.T, release string) { runScripts(t, filepath.Join(release, "script")) })
}

// columns returns a CSV file's columns by their names.
func columns(t *testing.T, path string) map[string][]string {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	check(t, err)
	table := map[string][]string{}
	for _, row := range rows[1:] {
		for j, name := range rows[0] {
			table[name] = append(table[name], row[j])
		}
	}
	return table
}

func TestReleasedRunsGiveTheReleasedTables(t *testing.T) { eachRelease(t, testTables) }

func testTables(t *testing.T, release string) {
	results, args := storedBy(t, release)
	tables, err := filepath.Glob(filepath.Join(results, "*.csv"))
	check(t, err)
	want := map[string]map[string][]string{}
	for _, path := range tables {
		want[path] = columns(t, path)
		check(t, os.Remove(path))
	}
	if len(want) < 15 {
		t.Fatalf("found only %d released tables", len(want))
	}
	execute(t, append([]string{"collect"}, args...)...)
	for path, old := range want {
		got := columns(t, path)
		for name := range old {
			if !slices.Equal(got[name], old[name]) {
				t.Errorf("%s: column %s is %q, want %q", filepath.Base(path), name, got[name], old[name])
			}
		}
	}
}

// Format 1 has no checksum over its reconstruction.
func TestADamagedReleasedRunIsMissing(t *testing.T) {
	results, args := storedBy(t, firstRelease)
	path := filepath.Join(results, "runs", "001f8b2567dbd884a996f40b2413d71d.run")
	data, err := os.ReadFile(path)
	check(t, err)
	clear(data[len(data)-1000:])
	check(t, os.WriteFile(path, data, 0o644))
	if out := execute(t, append(args, "--dry-run")...); !strings.Contains(out, " stored, 1 to compute") {
		t.Error(out)
	}
}

// A stored run stands for the run that would be computed today. This also runs
// programs that speak the released protocols.
func TestReleasedRunsAreComputedAlike(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip(err)
	}
	results, args := storedBy(t, secondRelease)
	execute(t, append(args, "--force", "--shard", "0/1")...)
	released, fresh := store.Store{Dir: filepath.Join(secondRelease, "stored", "results")}, store.Store{Dir: results}
	keys, err := released.Keys()
	check(t, err)
	for key := range keys {
		want, err := released.Get(key)
		check(t, err)
		got, err := fresh.Get(key)
		check(t, err)
		for _, name := range []string{store.NMSE, store.Products} {
			if diff := cmp.Diff(want.Trace[name], got.Trace[name], cmpopts.EquateApprox(1e-4, 0)); diff != "" {
				t.Errorf("%s: %s has changed:\n%s", want.Settings, name, diff)
			}
		}
	}
}

// seriesKeys returns the lines of keys.txt for a spec.
func seriesKeys(t *testing.T, text []byte) []string {
	t.Helper()
	file, err := spec.Parse(text, "paper_figures.toml", t.TempDir())
	check(t, err)
	var lines []string
	for _, flag := range []string{"", " --quick"} {
		for _, name := range file.Names() {
			e, err := file.Resolve(name, spec.Overrides{Quick: flag != ""})
			check(t, err)
			keys := map[string]string{}
			for _, run := range e.Runs() {
				keys[run.SeriesName()] += run.Key
			}
			for series, joined := range keys {
				sum := sha256.Sum256([]byte(joined))
				lines = append(lines, fmt.Sprintf("%x %s%s\n", sum[:8], series, flag))
			}
		}
	}
	slices.Sort(lines)
	return lines
}

func TestReleasedRunKeys(t *testing.T) { eachRelease(t, testKeys) }

func testKeys(t *testing.T, release string) {
	frozen, err := os.ReadFile(filepath.Join(release, "keys.txt"))
	check(t, err)
	want := slices.Sorted(strings.Lines(string(frozen)))
	old, err := os.ReadFile(filepath.Join(release, "paper_figures.toml"))
	check(t, err)
	if diff := cmp.Diff(want, seriesKeys(t, old)); diff != "" {
		t.Errorf("the released spec names other runs:\n%s", diff)
	}
	bundled, err := os.ReadFile("../paper_figures.toml")
	check(t, err)
	current := seriesKeys(t, bundled)
	for _, line := range want {
		if !slices.Contains(current, line) {
			t.Errorf("the bundled spec no longer uses the stored runs of %s", line)
		}
	}
}

// The release's fista shrank the two parts of a complex entry separately.
func TestACorrectedRunIsShownUntilItIsComputedAgain(t *testing.T) {
	results, args := storedBy(t, secondRelease)
	lasso := append([]string{"lasso"}, args[slices.Index(args, "--spec"):]...)
	const note = "The stored runs of fista come from an earlier release"
	if out := execute(t, append([]string{"collect"}, lasso...)...); !strings.Contains(out, note) {
		t.Error(out)
	}
	old := columns(t, filepath.Join(results, "lasso.wide.csv"))
	if out := execute(t, append(args, "--dry-run")...); !strings.Contains(out, "34 stored, 1 to compute") {
		t.Error(out)
	}
	if out := execute(t, lasso...); strings.Contains(out, note) || slices.Equal(old["fista"], columns(t, filepath.Join(results, "lasso.wide.csv"))["fista"]) {
		t.Errorf("the old run is still in use:\n%s", out)
	}
}
