package output

import (
	"cmp"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/figure"
	"github.com/warmstart/warmstart/experiments/internal/label"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/spec"
)

// This file puts swept keys and their values into words, for readers who have not seen the spec. All results are labels.

var (
	axisTitles = map[string]string{
		"kappa": "condition number κ", "delta": "sampling ratio δ", "inner": "inner iterations i", "lambda": "regularization λ",
		"channel.bits": "bits of the quantizer", "signal.n": "signal length N", "signal.sparsity": "share of non-zero entries",
		"operator.mean": "mean of the matrix's entries", "operator.correlation": "correlation between columns",
	}
	properNames = map[string]string{
		"hadamard": "Hadamard", "fourier": "Fourier", "gaussian": "Gaussian", "haar": "Haar", "fijl": "FIJL", "dct": "DCT",
		"bernoulli-gaussian": "Bernoulli-Gaussian", "bm3d": "BM3D", "nlm": "non-local means", "tv": "total variation",
		"lanczos": "Lanczos", "monte-carlo": "Monte Carlo", "inf": "∞",
	}
)

// keyName returns a short name, for a table's header or a panel's title.
func keyName(a *spec.Axis) string {
	if _, own, ok := strings.Cut(a.Key, "parameters."); ok {
		return label.Literal(own)
	} else if a.Symbol() != a.Key {
		return a.Symbol()
	}
	key := strings.TrimSuffix(strings.TrimSuffix(strings.TrimPrefix(a.Key, "curve."), ".kind"), ".path")
	return label.Literal(strings.NewReplacer("operator.", "", ".", " ", "_", " ").Replace(key))
}

func fieldOf(a *spec.Axis) string { return a.Key[strings.LastIndex(a.Key, ".")+1:] }

func valueTexts(a *spec.Axis) []string {
	return list.Map(a.Values, func(v spec.Value) string { return v.Text })
}

// valueNames names each value of an axis. It is empty for one that no run has read.
func valueNames(a *spec.Axis) []string {
	numbers, texts := list.Map(a.Values, func(v spec.Value) float64 { return v.Number }), valueTexts(a)
	if fieldOf(a) == "path" {
		return stems(texts)
	}
	names := label.Numbers(15, numbers...)
	for i, text := range texts {
		if text == "" || math.IsNaN(numbers[i]) {
			names[i] = label.Literal(cmp.Or(properNames[text], text))
		}
	}
	return names
}

// stems leaves out folders and extensions, unless they are needed to tell the files apart.
func stems(paths []string) []string {
	stem := func(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }
	names := make([]string, len(paths))
	for i, path := range paths {
		if path != "" && !slices.ContainsFunc(paths, func(other string) bool { return other != path && stem(other) == stem(path) }) {
			path = stem(path)
		}
		names[i] = label.Literal(path)
	}
	return names
}

// imageNames names the rows of a cell: each image and, in a set, their mean.
func imageNames(c *cell) []string { return stems(list.Map(c.withMembers(), (*cell).image)) }

// phrase puts an axis's i-th value into words that need no header: "κ = 10", "Hadamard", "random rows", "no signs".
func phrase(a *spec.Axis, i int) string {
	name, field := valueNames(a)[i], label.Literal(fieldOf(a))
	switch {
	case name == "" || field == "kind" || field == "path":
		return name
	case name == "true":
		return "with " + field
	case name == "false":
		return "no " + field
	case math.IsNaN(a.Values[i].Number) && name != "∞" && !strings.Contains(a.Key, "parameters."):
		return name + " " + field
	}
	return keyName(a) + " = " + name
}

// phrases joins those of several axes, with index giving the value of each.
func phrases(axes []*spec.Axis, index func(*spec.Axis) int) string {
	var parts []string
	for _, a := range axes {
		// Beside other keys, a plain Gaussian matrix need not say that it has no mean and no correlation.
		isPlain := len(axes) > 1 && a.Values[index(a)].Number == 0 && (a.Key == "operator.mean" || a.Key == "operator.correlation")
		if part := phrase(a, index(a)); part != "" && !isPlain {
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, ", ")
}

// pointName describes a point of the sweep by its values on the given axes.
func pointName(axes []*spec.Axis, point int) string {
	return phrases(axes, func(a *spec.Axis) int { return a.Index(point) })
}

// sideOf returns a figure's axis for keys that move together. Where the first
// key repeats a value, only all of them can name a step.
func sideOf(dim []*spec.Axis) figure.Side {
	first := dim[0]
	side, names := figure.Side{Label: cmp.Or(axisTitles[first.Key], keyName(first))}, valueNames(first)
	repeats := len(list.Distinct(names)) < len(names)
	for i, v := range first.Values {
		if first.IsNumeric() && !repeats {
			side.Values = append(side.Values, v.Number)
			continue
		} else if repeats {
			names[i] = phrases(dim, func(*spec.Axis) int { return i })
		}
		side.Values, side.Names = append(side.Values, float64(i)), names
	}
	if repeats && fieldOf(first) != "kind" {
		side.Label = "setting"
	}
	return side
}
