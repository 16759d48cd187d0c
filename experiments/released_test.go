package main

import (
	"crypto/sha256"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/warmstart/warmstart/experiments/internal/cli"
	"github.com/warmstart/warmstart/experiments/internal/spec"
)

const released = "testdata/released"

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestReleasedScripts(t *testing.T) { runScripts(t, filepath.Join(released, "script")) }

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

func TestReleasedRunsGiveTheReleasedTables(t *testing.T) {
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(filepath.Join(released, "stored"))))
	tables, err := filepath.Glob(filepath.Join(dir, "results", "*.csv"))
	check(t, err)
	want := map[string]map[string][]string{}
	for _, path := range tables {
		want[path] = columns(t, path)
		check(t, os.Remove(path))
	}
	if len(want) != 15 {
		t.Fatalf("found %d released tables, want 15", len(want))
	}
	var out strings.Builder
	args := []string{"collect", "methods", "swept", "dense", "files", "image", "--spec", filepath.Join(dir, "study.toml"), "--out", filepath.Join(dir, "results")}
	if code := cli.Execute(args, &out, &out); code != 0 {
		t.Fatalf("exit code %d:\n%s", code, &out)
	}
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
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(filepath.Join(released, "stored"))))
	path := filepath.Join(dir, "results", "runs", "001f8b2567dbd884a996f40b2413d71d.run")
	data, err := os.ReadFile(path)
	check(t, err)
	clear(data[len(data)-1000:])
	check(t, os.WriteFile(path, data, 0o644))
	var out strings.Builder
	cli.Execute([]string{"methods", "swept", "image", "--dry-run", "--spec", filepath.Join(dir, "study.toml"), "--out", filepath.Join(dir, "results")}, &out, &out)
	if !strings.Contains(out.String(), " stored, 1 to compute") {
		t.Error(out.String())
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

func TestReleasedRunKeys(t *testing.T) {
	frozen, err := os.ReadFile(filepath.Join(released, "keys.txt"))
	check(t, err)
	want := slices.Sorted(strings.Lines(string(frozen)))
	old, err := os.ReadFile(filepath.Join(released, "paper_figures.toml"))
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
