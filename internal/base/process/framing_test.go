package process

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"slices"
	"testing"
	"testing/iotest"
)

// FuzzReader checks that exactly the well-formed replies are accepted,
// however the pipe divides them.
func FuzzReader(f *testing.F) {
	f.Add([]byte("\x00\x00\x00\x00\x00\x00\xf0\x3f"+valuesEnd), uint8(1))
	f.Add([]byte("\x00\x00\x00\x00\x00\x00\xf0\x7f"+valuesEnd), uint8(1))
	f.Add([]byte("hello\n"+valuesEnd), uint8(4))
	f.Add([]byte(greeting("denoiser").String()+"\n"), uint8(0))
	f.Fuzz(func(t *testing.T, data []byte, n uint8) {
		if newWire(bytes.NewReader(data), nil).reader.greeting("denoiser") == nil && !bytes.Contains(data, []byte("\n")) {
			t.Error("accepted a handshake that has no end")
		}
		want := make([]float64, n)
		good := bytes.Index(data, []byte(valuesEnd)) == 8*int(n) &&
			binary.Read(bytes.NewReader(data), binary.LittleEndian, want) == nil &&
			!slices.ContainsFunc(want, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
		for _, r := range []io.Reader{bytes.NewReader(data), iotest.OneByteReader(bytes.NewReader(data))} {
			got := make([]float64, n)
			err := newWire(r, nil).reader.FiniteValues(got)
			if good != (err == nil) || good && !slices.Equal(got, want) || !good && err.Error() == "" {
				t.Errorf("got %v, %v; want %v, accepted: %v", got, err, want, good)
			}
		}
	})
}
