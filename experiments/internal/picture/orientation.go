package picture

import (
	"bytes"
	"encoding/binary"
)

// orientation returns the tag by which a camera says how its picture is to be
// turned, from 1 for not at all to 8. A damaged tag counts as none.
func orientation(data []byte) int {
	const tagOrientation = 274
	if exif := exifOf(data); isTIFF(exif) {
		if f, err := openTIFF(exif); err == nil {
			return f.get(tagOrientation, 1)
		}
	}
	return 1
}

// exifOf returns a file's EXIF data, which has the form of a TIFF file.
func exifOf(data []byte) []byte {
	if rest, isJPEG := bytes.CutPrefix(data, []byte("\xff\xd8")); isJPEG {
		const app1, startOfScan = 0xe1, 0xda
		for len(rest) >= 4 && rest[1] != startOfScan {
			if exif, ok := bytes.CutPrefix(rest[4:], []byte("Exif\x00\x00")); ok && rest[1] == app1 {
				return exif
			}
			rest = rest[min(len(rest), 2+int(binary.BigEndian.Uint16(rest[2:]))):]
		}
	} else if rest, isPNG := bytes.CutPrefix(data, []byte("\x89PNG\r\n\x1a\n")); isPNG {
		for len(rest) >= 8 {
			if string(rest[4:8]) == "eXIf" {
				return rest[8:]
			}
			rest = rest[min(int64(len(rest)), 12+int64(binary.BigEndian.Uint32(rest))):]
		}
	}
	return data
}

// upright returns the image as a viewer shows it, for an orientation from 2 to 8.
func (m Image) upright(orientation int) Image {
	fromRight := orientation == 2 || orientation == 3 || orientation >= 7
	fromBottom := orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7
	transposed := orientation >= 5
	out := m
	if out.Pix = make([]float64, 0, len(m.Pix)); transposed {
		out.Height, out.Width = m.Width, m.Height
	}
	for i := range out.Height * out.Width {
		y, x := i/out.Width, i%out.Width
		if transposed {
			y, x = x, y
		}
		if fromRight {
			x = m.Width - 1 - x
		}
		if fromBottom {
			y = m.Height - 1 - y
		}
		out.Pix = append(out.Pix, m.Pix[(y*m.Width+x)*m.Channels():][:m.Channels()]...)
	}
	return out
}
