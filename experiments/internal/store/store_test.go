package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var (
	sample = Record{
		Settings: json.RawMessage(`{"seed":1}`), Realization: 3, Processor: "p", Breakdown: "v_q not positive",
		Trace: map[string][]float64{NMSE: {0.1}, VQ: {1.0 / 3}, VH: {2e-9}, TrueVH: {3}, Alpha: {0.25}, Products: {21}, DenoiserCalls: {2}, Seconds: {1.5}},
		Final: map[string]float64{"ssim": 0.75},
	}
	estimate = []float32{1, -2.5, 10}
)

// stored returns a store that holds the sample as "key", and that file's bytes.
func stored(t testing.TB) (Store, []byte) {
	t.Helper()
	s := Store{t.TempDir()}
	if err := errors.Join(s.Create(), s.Put("key", sample, estimate)); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(s.path("key"))
	if err != nil {
		t.Fatal(err)
	}
	return s, data
}

// testdata has a file of each format, which must open in every later release.
func TestRunsOpenWhole(t *testing.T) {
	fresh, _ := stored(t)
	old := sample
	old.Format1, old.Final = true, nil
	for s, want := range map[Store]Record{fresh: sample, {"testdata/format1"}: old, {"testdata/format2"}: sample} {
		record, err := s.Get("key")
		values, valuesErr := s.Reconstruction("key")
		if diff := cmp.Diff(want, record); diff != "" || err != nil || valuesErr != nil || !slices.Equal(values, []float64{1, -2.5, 10}) {
			t.Errorf("%s: %v, %v, %v\n%s", s.Dir, values, err, valuesErr, diff)
		}
	}
}

func TestAQuantityThatIsNotFiniteHasNoColumn(t *testing.T) {
	var r Record
	for _, v := range []float64{1, math.NaN(), 1} {
		r.Append(map[string]float64{NMSE: 0.5, VQ: math.NaN(), VH: v})
	}
	if diff := cmp.Diff(map[string][]float64{NMSE: {0.5, 0.5, 0.5}}, r.Trace); diff != "" || !math.IsNaN(r.At(VH, 0)) {
		t.Error(diff)
	}
}

func overwrite(t *testing.T, s Store, key string, data []byte) {
	t.Helper()
	if err := os.WriteFile(s.path(key), data, 0o644); err != nil {
		t.Fatal(err)
	}
}

func TestDamagedRunsAreMissing(t *testing.T) {
	s, whole := stored(t)
	damaged := [][]byte{bytes.Replace(whole, []byte("0.1"), []byte("0.2"), 1), make([]byte, len(whole)), append(slices.Clone(whole), 0)}
	for size := range whole {
		flipped := slices.Clone(whole)
		flipped[size] ^= 1
		damaged = append(damaged, whole[:size], flipped)
	}
	for _, data := range damaged {
		overwrite(t, s, "key", data)
		if _, err := s.Get("key"); !errors.Is(err, ErrMissing) {
			t.Errorf("%q: %v, want it missing", data, err)
		}
	}
	overwrite(t, s, "other", whole)
	if _, err := s.Get("other"); !errors.Is(err, ErrMissing) {
		t.Errorf("a run under another's name: %v, want it missing", err)
	}
}

func TestALaterFormatIsNotOverwritten(t *testing.T) {
	s, _ := stored(t)
	line := []byte(`{"format":3,"trace":"changed"}`)
	overwrite(t, s, "key", slices.Concat(line, newline, checksum(line), newline))
	if _, err := s.Get("key"); err == nil || !strings.Contains(err.Error(), "has format 3") {
		t.Errorf("got %v, want a refusal", err)
	}
}

func FuzzRun(f *testing.F) {
	s, whole := stored(f)
	line, _, _ := bytes.Cut(whole, []byte("\n"))
	f.Add(line, make([]byte, 12))
	f.Fuzz(func(t *testing.T, line, rest []byte) {
		overwrite(t, s, "key", slices.Concat(line, newline, checksum(line), newline, rest))
		if values, err := s.Reconstruction("key"); err == nil && 4*len(values) != len(rest) {
			t.Errorf("%d values from %d bytes", len(values), len(rest))
		}
	})
}
