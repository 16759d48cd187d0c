package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
)

const pgmSpace = " \t\r\n\v\f"

func isPGM(data []byte) bool {
	return bytes.HasPrefix(data, []byte("P2")) || bytes.HasPrefix(data, []byte("P5"))
}

// pgmText is the part of a PGM file that is yet to be read.
type pgmText []byte

// number reads a decimal number, after any space and comments. It returns −1 if there is none.
func (p *pgmText) number() int {
	text := bytes.TrimLeft(*p, pgmSpace)
	for len(text) > 0 && text[0] == '#' {
		text = bytes.TrimLeft(text[max(bytes.IndexAny(text, "\r\n"), 1):], pgmSpace)
	}
	*p = bytes.TrimLeft(text, "0123456789")
	if n, err := strconv.Atoi(string(text[:len(text)-len(*p)])); err == nil {
		return n
	}
	return -1
}

func (d Decoder) decodePGM(data []byte) (Image, error) {
	rest, isText := pgmText(data[2:]), data[1] == '2'
	width, height, white := rest.number(), rest.number(), rest.number()
	if min(width, height, white) < 0 {
		return Image{}, errors.New("the PGM header does not give a width, a height and a largest value")
	}
	if white < 1 || white > 0xffff {
		return Image{}, fmt.Errorf("the PGM header gives %d as the largest value; want 1 to 65535", white)
	}
	if err := d.admit(height, width, 8); err != nil {
		return Image{}, err
	}
	// Bytes follow a single space. A value in text takes at least a space and a digit.
	n := height * width
	if len(rest) <= n || isText && len(rest) < 2*n || !isText && white > 255 && len(rest) <= 2*n {
		return Image{}, fmt.Errorf("the PGM header says %d×%d pixels, but the file ends early", height, width)
	}
	m := Image{Height: height, Width: width, Pix: make([]float64, n), Depth: Depth{White: max(white, Bits8.White)}}
	for i := range m.Pix {
		var v int
		switch {
		case isText:
			v = rest.number()
		case white > 255:
			v = int(binary.BigEndian.Uint16(rest[1+2*i:]))
		default:
			v = int(rest[1+i])
		}
		if v < 0 || v > white {
			return Image{}, fmt.Errorf("PGM pixel %d of %d is missing or is not a number from 0 to %d", i+1, n, white)
		}
		m.Pix[i] = float64(255*v) / float64(white)
	}
	return m, nil
}
