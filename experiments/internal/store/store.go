// Package store keeps finished runs, one file each, named by the run's key.
//
// A file is one line of JSON, then a line with that JSON's CRC-32, then the
// reconstruction, if any, as little-endian float32. Files appear atomically and
// equal keys mean equal numbers, so processes can share a folder without locks.
package store

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/warmstart/warmstart/internal/atomicfile"
)

const format = 1

// ErrMissing is the error for a run that is not stored, or whose file is damaged.
var ErrMissing = errors.New("the run is not stored")

// Record is a finished run.
type Record struct {
	// Settings and Realization say what was run, for whoever opens the file.
	Settings    json.RawMessage `json:"settings"`
	Realization int             `json:"realization"`
	Processor   string          `json:"processor"`
	// Breakdown is the cause that ended the run after its last step, if any.
	Breakdown string `json:"breakdown,omitzero"`
	Steps     []Step `json:"steps"`
}

// Step is one iteration. Its numbers are finite, and its costs cumulative.
type Step struct {
	NMSE          float64 `json:"nmse"`
	VQ            float64 `json:"v_q,omitzero"` // zero for AMP, which has none
	VH            float64 `json:"v_h"`
	TrueVH        float64 `json:"v_h_true"`
	Alpha         float64 `json:"alpha"`
	Products      int     `json:"products"`
	DenoiserCalls int     `json:"denoiser_calls"`
	Seconds       float64 `json:"seconds"`
}

type header struct {
	Format int    `json:"format"`
	Key    string `json:"key"`
	Values int    `json:"values"` // in the reconstruction
	Record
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
	data, err := json.Marshal(header{format, key, len(reconstruction), r})
	if err != nil {
		return err
	}
	data = append(data, '\n')
	data, err = binary.Append(append(data, checksum(data)...), binary.LittleEndian, reconstruction)
	if err != nil {
		return err
	}
	return atomicfile.Write(s.path(key), data)
}

func checksum(line []byte) string { return fmt.Sprintf("%08x\n", crc32.ChecksumIEEE(line)) }

// Get returns a stored run.
func (s Store) Get(key string) (Record, error) {
	h, err := s.read(key, func(io.Reader, header) error { return nil })
	return h.Record, err
}

// Reconstruction returns a stored run's last estimate, which may be empty.
func (s Store) Reconstruction(key string) (values []float32, err error) {
	_, err = s.read(key, func(rest io.Reader, h header) error {
		values = make([]float32, h.Values)
		return binary.Read(rest, binary.LittleEndian, values)
	})
	return values, err
}

// read checks a run's file, and hands what follows the header to rest.
func (s Store) read(key string, rest func(io.Reader, header) error) (header, error) {
	file, err := os.Open(s.path(key))
	if errors.Is(err, fs.ErrNotExist) {
		return header{}, ErrMissing
	} else if err != nil {
		return header{}, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return header{}, err
	}
	reader := bufio.NewReader(file)
	line, _ := reader.ReadBytes('\n') // a short read fails the checksum
	sum, _ := reader.ReadString('\n')
	var h header
	err = json.Unmarshal(line, &h)
	intact := sum == checksum(line)
	if intact && h.Format > format {
		return header{}, fmt.Errorf("%s has format %d, and this program reads up to %d; upgrade it, or use another --out", file.Name(), h.Format, format)
	}
	payload := info.Size() - int64(len(line)+len(sum))
	if !intact || err != nil || h.Key != key || payload%4 != 0 || payload/4 != int64(h.Values) {
		return header{}, ErrMissing
	}
	return h, rest(reader, h)
}
