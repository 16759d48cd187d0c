package cli

import (
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/measured"
	"github.com/warmstart/warmstart/internal/base/stream"
)

// A command that names this program must get as far as trying to start it.
const absent = "no-such-program"

// everyFlag has commands that, between them, set every flag, and every key of a channel or an operator.
var everyFlag = []string{
	"recover --matrix @square.npy --shape 4x4 --order column --real --snr-db 20 --intercept --jobs 1 --truth @image.npy --trace @t.csv --json @j.json",
	"recover --matrix @square.npy --complex --noise-variance 0.01 --sparsity 0.2 --inner 2 --progress",
	"recover --matrix @square.npy --non-negative --row-noise @sd.npy --sd @out.npz:sd --confidence @out.npz:p --max-products 9999 --max-seconds 60",
	"recover --matrix @square.npy --shape 4x4 --preset quality --algorithm pnp-admm --set algorithm.inner=2",
	"recover --matrix @square.npy --channel sign --measurements @signs.npy",
	"recover --matrix @square.npy --channel quantize --measurements @signs.npy --set channel.thresholds=[-2,0,2] --set channel.bits=2",
	"recover --matrix @square.npy --channel clip --measurements @signs.npy --set channel.level=1",
	"recover --matrix @square.npy --channel clip --measurements @signs.npy --set channel.low=-1 --set channel.high=1",
	"recover --operator hadamard --rows @rows.npy --row-order sequency --zero-one --signs @signs.npy",
	"recover --operator fourier --mask @sd.npy --shape 4x4 --coils @image.npy --centred --centred-image",
	"recover --operator command --run " + absent + " --set operator.dir=. --set operator.timeout=5",
	"denoise @image.npy --sigma 0.5 --colour --jobs 1 --denoiser bm3d --preset fast --set step=2",
	"denoise @short.npy --sparsity 0.2",
}

// valueOf has a sound value for each key of a denoiser or an algorithm, and any other setting that the key needs.
var valueOf = map[string]string{
	"preset": "quality", "step": "2", "radius": "2", "hard_group": "4", "wiener_group": "4", "hard_bound": "9", "wiener_bound": "9",
	"threshold": "2", "wiener_noise": "1", "hard_boost": "1", "wiener_boost": "1", "wavelet": "false", "kaiser": "0", "peak": "4",
	"patch": "3", "strength": "1", "sparsity": "0.2", "learn": "true", "basis": "dct", "symbols": "bpsk", "points": "[-1,0,1]",
	"denoiser variance": "2 --sparsity 0.2 --set learn=false",

	"inner": "2", "correction": "recursion", "variance": "guarded", "memory": "4", "spectrum": "exact", "divergence": "monte-carlo",
	"damping": "2", "relaxation": "0.8", "as_noise": "true", "taps": "2", "last_sigma": "0.1", "schedule": "2", "lambda": "0.1", "probes": "2",

	"run": absent, "files": "[]", "dir": ".", "workers": "1", "timeout": "5", "parameters": "{step=1}",
}

// keyCommands returns a command for each key of each denoiser and algorithm.
func keyCommands(t *testing.T) (lines []string) {
	needs := map[string]string{"command": "run", "alphabet": "symbols"}
	add := func(part string, kind *catalog.Kind, key string, commands ...string) {
		value, ok := valueOf[part+" "+key]
		if !ok {
			value, ok = valueOf[key]
		}
		if !ok {
			t.Errorf("valueOf lacks the key %s of %s", key, kind.Name)
		}
		flags := " --" + part + " " + kind.Name + " --set " + part + "." + key + "=" + value
		if needed, ok := needs[kind.Name]; ok && key != "points" {
			flags += " --set " + part + "." + needed + "=" + valueOf[needed]
		}
		if kind.Has("spectrum") && key != "probes" {
			flags += " --set algorithm.spectrum=exact" // which is much quicker here than probing
		}
		for _, command := range commands {
			lines = append(lines, command+flags)
		}
	}
	for _, kind := range catalog.Denoisers.Kinds {
		for _, key := range catalog.Denoisers.Keys() {
			if kind.Has(key) {
				add("denoiser", kind, key, "recover --matrix @square.npy --shape 4x4", "denoise @image.npy --sigma 0.5")
			}
		}
	}
	for _, kind := range catalog.Algorithms.Kinds {
		for _, key := range catalog.Algorithms.Keys() {
			if kind.Has(key) && key != "basis" { // which recover leaves to the denoiser
				add("algorithm", kind, key, "recover --matrix @A.npy --measurements @y.npy --snr-db 50")
			}
		}
	}
	return lines
}

func TestEveryFlagAndKeyWorks(t *testing.T) {
	s, rng := scratch{t, t.TempDir()}, stream.New(1, "flags")
	s.sparseFiles(1, func(y float64) float64 { return y })
	s.write("@square.npy", 16, stream.Gaussian(make([]float64, 16*16), rng))
	s.write("@image.npy", 4, stream.Gaussian(make([]float64, 16), rng))
	s.write("@short.npy", 16, stream.Gaussian(make([]float64, 16), rng))
	s.write("@sd.npy", 16, slices.Repeat([]float64{1}, 16))
	s.write("@signs.npy", 16, slices.Repeat([]float64{1, -1}, 8))
	s.write("@rows.npy", 16, slices.Repeat([]float64{0, 3, 5, 15}, 4))
	for _, line := range slices.Concat(everyFlag, keyCommands(t)) {
		line = strings.Replace(line, "recover", "recover --measurements @short.npy --iterations 3", 1) + " --output @out.npy"
		var said strings.Builder
		code := Execute(s.words(line), io.Discard, &said)
		if missing := strings.Contains(said.String(), absent+`": executable file not found`); code != 0 && !missing {
			t.Errorf("%s: exit code %d: %s", line, code, &said)
		}
	}
}

func TestNoFlagOfTheManualIsLeftOut(t *testing.T) {
	var manual string
	for _, page := range []string{"own-data.md", "denoising.md"} {
		text, err := os.ReadFile("../../../docs/" + page)
		if err != nil {
			t.Fatal(err)
		}
		manual += string(text)
	}
	name := regexp.MustCompile(`--[a-z][a-z-]*|\b(channel|operator|algorithm)\.[a-z_]+`)
	wanted, set := name.FindAllString(manual, -1), name.FindAllString(strings.Join(everyFlag, " ")+" --iterations --output", -1)
	for _, key := range config.Keys(&measured.Channel{})[1:] { // after the kind
		wanted = append(wanted, "channel."+key)
	}
	for _, command := range kong.Must(&commands{}, kong.Vars{"version": ""}).Model.Children {
		for _, flag := range command.Flags {
			if command.Name == "recover" || command.Name == "denoise" {
				wanted = append(wanted, "--"+flag.Name)
			}
		}
	}
	for _, word := range wanted {
		if key, ok := strings.CutPrefix(word, "algorithm."); !slices.Contains(set, word) && (!ok || valueOf[key] == "") {
			t.Errorf("no command of everyFlag sets %s", word)
		}
	}
}
