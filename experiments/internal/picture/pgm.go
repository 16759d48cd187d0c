package picture

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
)

const pgmSpace = " \t\r\n\v\f"

func isPGM(data []byte) bool {
	return bytes.HasPrefix(data, []byte("P2")) || bytes.HasPrefix(data, []byte("P5"))
}

type pgmHeader struct {
	width, height, white int
	rest                 []byte
}

func parsePGMHeader(data []byte) (pgmHeader, error) {
	h := pgmHeader{rest: data[2:]}
	for _, field := range []*int{&h.width, &h.height, &h.white} {
		var ok bool
		if *field, h.rest, ok = pgmNumber(h.rest); !ok {
			return h, errors.New("the PGM header does not give a width, a height and a largest value")
		}
	}
	if h.white < 1 || h.white > 0xffff {
		return h, fmt.Errorf("the PGM header gives %d as the largest value; want 1 to 65535", h.white)
	}
	return h, nil
}

// pgmNumber reads a decimal number, after any space and comments.
func pgmNumber(data []byte) (n int, rest []byte, ok bool) {
	data = bytes.TrimLeft(data, pgmSpace)
	for len(data) > 0 && data[0] == '#' {
		data = bytes.TrimLeft(data[max(bytes.IndexAny(data, "\r\n"), 1):], pgmSpace)
	}
	rest = bytes.TrimLeft(data, "0123456789")
	n, err := strconv.Atoi(string(data[:len(data)-len(rest)]))
	return n, rest, err == nil
}

func (d Decoder) decodePGM(data []byte) (Image, error) {
	h, err := parsePGMHeader(data)
	if err == nil {
		err = d.admit(h.height, h.width, 8)
	}
	if err != nil {
		return Image{}, err
	}
	text, n := data[1] == '2', h.height*h.width
	size := 1
	if text || h.white > 255 {
		size = 2 // A value in text takes at least a space and a digit.
	}
	rest := h.rest
	if !text && len(rest) > 0 {
		rest = rest[1:]
	}
	if len(rest) < size*n {
		return Image{}, fmt.Errorf("the PGM header says %d×%d pixels, but the file ends early", h.height, h.width)
	}
	g := Image{Height: h.height, Width: h.width, Channels: 1, Pix: make([]float64, n), Depth: Depth{White: max(h.white, Bits8.White)}}
	for i := range g.Pix {
		v, ok := 0, true
		switch {
		case text:
			v, rest, ok = pgmNumber(rest)
		case size == 1:
			v = int(rest[i])
		default:
			v = int(rest[2*i])<<8 | int(rest[2*i+1])
		}
		if !ok || v > h.white {
			return Image{}, fmt.Errorf("PGM pixel %d of %d is missing or is not a number from 0 to %d", i+1, n, h.white)
		}
		g.Pix[i] = float64(255*v) / float64(h.white)
	}
	return g, nil
}
