// Package store keeps finished runs, one file each, named by the run's key.
//
// A file is one line of JSON, then a line with that JSON's CRC-32, then the
// reconstruction, if any, as little-endian float32. From format 2 on, the JSON
// holds the reconstruction's CRC-32, so that no byte goes unchecked. Files appear
// atomically and equal keys mean equal numbers, so processes can share a folder
// without locks.
package store

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/atomicfile"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

const format = 2

// ErrMissing is the error for a run that is not stored, or whose file is damaged.
var ErrMissing = errors.New("the run is not stored")

type header struct {
	Format   int    `json:"format"`
	Key      string `json:"key"`
	Values   int    `json:"values"` // in the reconstruction
	Checksum uint32 `json:"values_crc32"`
	Record
	// Steps holds the iterations in format 1, which has no Trace.
	Steps []map[string]float64 `json:"steps,omitempty"`
}

// Store is an output folder. It is safe for concurrent use.
type Store struct{ Dir string }

func (s Store) path(key string) string { return filepath.Join(s.Dir, "runs", key+".run") }

// Create makes the folder and checks that it can be written to.
func (s Store) Create() error {
	dir := filepath.Join(s.Dir, "runs")
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	probe, err := os.CreateTemp(dir, ".probe")
	if err != nil {
		return err
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// Put stores a run. The reconstruction may be nil.
func (s Store) Put(key string, r Record, reconstruction []float32) error {
	values, err := binary.Append(nil, binary.LittleEndian, reconstruction)
	if err != nil {
		return err
	}
	line, err := json.Marshal(header{Format: format, Key: key, Values: len(reconstruction), Checksum: crc32.ChecksumIEEE(values), Record: r})
	if err != nil {
		return err
	}
	return atomicfile.Write(s.path(key), bytes.Join([][]byte{line, checksum(line), values}, newline))
}

var newline = []byte{'\n'}

// checksum returns the second line of a file, given the first.
func checksum(line []byte) []byte {
	return fmt.Appendf(nil, "%08x", crc32.Update(crc32.ChecksumIEEE(line), crc32.IEEETable, newline))
}

// Keys returns those that have a file, whether or not it is whole. One listing
// costs far less than a look for each of thousands, above all over a network.
func (s Store) Keys() (map[string]bool, error) {
	entries, err := os.ReadDir(filepath.Join(s.Dir, "runs"))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	keys := make(map[string]bool, len(entries))
	for _, entry := range entries {
		if key, ok := strings.CutSuffix(entry.Name(), ".run"); ok {
			keys[key] = true
		}
	}
	return keys, err
}

// Get returns a stored run.
func (s Store) Get(key string) (Record, error) {
	record, _, err := s.read(key)
	return record, err
}

// Reconstruction returns a stored run's last estimate, which may be empty.
func (s Store) Reconstruction(key string) ([]float64, error) {
	_, data, err := s.read(key)
	if err != nil {
		return nil, err
	}
	single := make([]float32, len(data)/4)
	_, err = binary.Decode(data, binary.LittleEndian, single)
	return list.Map(single, func(v float32) float64 { return float64(v) }), err
}

// read checks a run's file, and returns its record and the bytes of its reconstruction.
func (s Store) read(key string) (Record, []byte, error) {
	data, err := os.ReadFile(s.path(key))
	if errors.Is(err, fs.ErrNotExist) {
		return Record{}, nil, ErrMissing
	} else if err != nil {
		return Record{}, nil, err
	}
	parts := bytes.SplitN(data, newline, 3)
	if len(parts) < 3 || !bytes.Equal(parts[1], checksum(parts[0])) {
		return Record{}, nil, ErrMissing
	}
	var h header
	err, values := json.Unmarshal(parts[0], &h), parts[2]
	switch {
	case h.Format > format:
		return Record{}, nil, fmt.Errorf("%s has format %d, and this program reads up to %d; upgrade it, or use another --out", s.path(key), h.Format, format)
	case err != nil || h.Key != key || len(values)%4 != 0 || len(values)/4 != h.Values:
		return Record{}, nil, ErrMissing
	case h.Format == 1:
		h.Format1, h.Trace = true, nil
		for _, step := range h.Steps {
			h.Append(step)
		}
	case h.Checksum != crc32.ChecksumIEEE(values) || !h.rectangular():
		return Record{}, nil, ErrMissing
	}
	return h.Record, values, nil
}
