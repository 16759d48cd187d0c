package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/spec"
)

// manualRow is a row of one of the manual's tables, with the words in backticks of its first two cells.
type manualRow struct {
	section, header string
	first, second   []string
}

var inBackticks = regexp.MustCompile("`([^` ]+)[^`]*`")

func manualRows(t *testing.T, page string) (rows []manualRow) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", "docs", page))
	check(t, err)
	words := func(cell string) (all []string) {
		for _, match := range inBackticks.FindAllStringSubmatch(cell, -1) {
			all = append(all, match[1])
		}
		return all
	}
	var section, header string
	for line := range strings.Lines(string(text)) {
		switch cells := strings.Split(line, "|"); {
		case strings.HasPrefix(line, "#"):
			section = strings.Trim(line, "# \n")
		case cells[0] != "":
			header = ""
		case header == "":
			header = strings.Trim(cells[1], "` ")
		default:
			rows = append(rows, manualRow{section, header, words(cells[1]), words(cells[2])})
		}
	}
	return rows
}

// setKeys gathers a spec's keys as PARENT.KEY and, in a table that names a kind, as PARENT.KIND.KEY too.
func setKeys(set map[string]bool, parent string, value any) {
	switch v := value.(type) {
	case []any:
		for _, item := range v {
			setKeys(set, parent, item)
		}
	case map[string]any:
		for key, child := range v {
			set[parent+"."+key] = true
			for _, naming := range []string{"kind", "algorithm"} {
				if kind, ok := v[naming].(string); ok {
					set[parent+"."+kind+"."+key] = true
				}
			}
			setKeys(set, key, child)
		}
	}
}

// manualFolder holds the spec that sets every key, with the files that it names.
func manualFolder(t *testing.T) (dir string, text []byte) {
	t.Helper()
	dir = t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(filepath.Join(secondRelease, "stored"))))
	text, err := os.ReadFile("testdata/manual.toml")
	check(t, err)
	denoiser, err := os.ReadFile("../examples/denoiser.py")
	check(t, err)
	for name, data := range map[string][]byte{"manual.toml": text, "denoiser.py": denoiser, "points.csv": []byte("kappa,success\n2,1\n")} {
		check(t, os.WriteFile(filepath.Join(dir, name), data, 0o644))
	}
	return dir, text
}

func TestEveryDocumentedKeyIsSet(t *testing.T) {
	dir, text := manualFolder(t)
	var tables struct {
		Defaults   map[string]any
		Experiment map[string]map[string]any
	}
	check(t, toml.Unmarshal(text, &tables))
	set := map[string]bool{}
	setKeys(set, "", tables.Defaults)
	for _, experiment := range tables.Experiment {
		setKeys(set, "", experiment)
	}

	parents := map[string]string{
		"Experiments": "", "Curves": "curve", "Sweeps": "sweep", "Published curves": "published", "Claims": "claim",
		"Signals": "signal", "Operators": "operator", "Channels": "channel", "Denoisers": "denoiser", "Algorithms": "curve", "BM3D's settings": "denoiser.bm3d",
	}
	documented := map[string]bool{}
	for _, row := range slices.Concat(manualRows(t, "spec.md"), manualRows(t, "catalog.md")) {
		for _, word := range row.first {
			switch name := parents[row.section] + "." + word; {
			case row.header == "Key" && strings.Contains(word, "."):
				documented[word] = true
			case row.header == "Key":
				documented[name] = true
			case row.header == "kind" || row.header == "algorithm":
				for _, key := range append(row.second, row.header) {
					documented[name+"."+key] = true
				}
			}
		}
	}
	for name := range documented {
		if !set[name] {
			t.Errorf("the manual documents %s, but testdata/manual.toml does not set it", name)
		}
	}
	for parent, registry := range map[string]*catalog.Registry{
		"signal": catalog.Signals, "operator": catalog.Operators, "channel": catalog.Channels, "denoiser": catalog.Denoisers, "curve": catalog.Algorithms,
	} {
		for _, kind := range registry.Kinds {
			for _, key := range registry.Keys() {
				if name := parent + "." + kind.Name + "." + key; (kind.Has(key) || key == registry.Key) && !documented[name] {
					t.Errorf("docs/catalog.md lacks %s", name)
				}
			}
		}
	}

	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip(err)
	}
	t.Chdir(dir)
	file, err := spec.Parse(text, "manual.toml", ".")
	check(t, err)
	execute(t, append(file.Names(), "--spec", "manual.toml", "--shard", "0/1")...)
	execute(t, "collect", "looks", "algorithms", "--spec", "manual.toml")
}

func TestEveryDocumentedFlagIsGiven(t *testing.T) {
	const selection = " --spec manual.toml --out out --quick --realizations 2 --iterations 1 --seed 3 --kappa 2,3 --delta 0.5 --set snr_db=30"
	commands := []string{
		"list --spec manual.toml",
		"run bits --dry-run" + selection,
		"run bits --shard 0/2 --jobs 1" + selection,
		"run denoisers --image pictures --export draws --export-as mat" + selection,
		"check algorithms --force --realizations 3 --spec manual.toml",
		"collect algorithms --spec manual.toml",
		"slurm bits --tasks 2 --throttle 1 --sbatch time=5 --force" + selection,
	}
	// --submit needs a cluster, and scripts/test-slurm.sh has one.
	given := strings.Fields(strings.Join(commands, " ") + " --submit")
	for _, row := range slices.Concat(manualRows(t, "spec.md"), manualRows(t, "clusters.md")) {
		for _, flag := range row.first {
			if row.header == "Flag" && !slices.Contains(given, flag) {
				t.Errorf("the manual documents %s, but this test does not give it", flag)
			}
		}
	}
	dir, _ := manualFolder(t)
	t.Chdir(dir)
	t.Setenv("PATH", "") // so that slurm asks no cluster for its limits
	for _, command := range commands {
		execute(t, strings.Fields(command)...)
	}
}
