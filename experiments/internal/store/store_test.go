package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var (
	sample = Record{
		Settings: json.RawMessage(`{"seed":1}`), Realization: 3, Processor: "p", Breakdown: "v_q not positive",
		Steps: []Step{{NMSE: 0.1, VQ: 1.0 / 3, VH: 2e-9, TrueVH: 3, Alpha: 0.25, Products: 21, DenoiserCalls: 2, Seconds: 1.5}},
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

// The file in testdata is of format 1, and must open in every later release.
func TestRunsOpenWhole(t *testing.T) {
	fresh, _ := stored(t)
	for _, s := range []Store{fresh, {"testdata/format1"}} {
		record, err := s.Get("key")
		values, valuesErr := s.Reconstruction("key")
		if diff := cmp.Diff(sample, record); diff != "" || err != nil || valuesErr != nil || !slices.Equal(values, estimate) {
			t.Errorf("%s: %v, %v, %v\n%s", s.Dir, values, err, valuesErr, diff)
		}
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
		damaged = append(damaged, whole[:size])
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
	line := []byte(`{"format":2,"steps":"changed"}` + "\n")
	overwrite(t, s, "key", append(line, checksum(line)...))
	if _, err := s.Get("key"); err == nil || !strings.Contains(err.Error(), "has format 2") {
		t.Errorf("got %v, want a refusal", err)
	}
}

func FuzzRun(f *testing.F) {
	s, whole := stored(f)
	line, _, _ := bytes.Cut(whole, []byte("\n"))
	f.Add(line, make([]byte, 12))
	f.Fuzz(func(t *testing.T, line, rest []byte) {
		line = append(slices.Clone(line), '\n')
		overwrite(t, s, "key", slices.Concat(line, []byte(checksum(line)), rest))
		if values, err := s.Reconstruction("key"); err == nil && 4*len(values) != len(rest) {
			t.Errorf("%d values from %d bytes", len(values), len(rest))
		}
	})
}
