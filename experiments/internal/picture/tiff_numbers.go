package picture

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"image"
	"math"
	"slices"

	"golang.org/x/image/tiff"
)

// decodeNumbers reads floating-point, signed or wide samples. It describes the
// file to the library as a wider picture of 8 bits, so that the library deals
// with strips, tiles and compression, and then makes numbers of the bytes.
func (d Decoder) decodeNumbers(f *tiffFile) (Image, []string, error) {
	m := Image{Height: f.get(tagHeight, 0), Width: f.get(tagWidth, 0), Colour: f.get(tagSamples, 1) == 3, Depth: Depth{Float: true}}
	row := sampleRow{order: f.order, channels: m.Channels(), size: f.get(tagBits, 1) / 8, format: f.get(tagSampleFormat, unsigned), predictor: f.get(tagPredictor, 1)}
	if m.Height < 1 || m.Width < 1 {
		return Image{}, nil, errNoPixels
	}
	// A strip is like a tile as wide as the picture. Tiles are read whole, with their padding.
	tileWidth, tileHeight := cmp.Or(f.get(tagTileWidth, 0), m.Width), max(f.get(tagTileHeight, 1), 1)
	width, height := (m.Width+tileWidth-1)/tileWidth*tileWidth, (m.Height+tileHeight-1)/tileHeight*tileHeight
	pixel := m.Channels() * row.size
	if err := d.admit(height, width, 2*pixel+8*m.Channels()); err != nil {
		return Image{}, nil, err
	}
	if f.get(tagTileWidth, 0) > 0 {
		f.set(tagTileWidth, tileWidth*pixel, 1)
	}
	for tag, value := range map[uint16]int{
		tagWidth: width * pixel, tagHeight: height, tagBits: 8, tagSamples: 1, tagPhotometric: blackIsZero, tagSampleFormat: unsigned, tagPredictor: 1,
	} {
		f.set(tag, value, 1)
	}
	img, err := tiff.Decode(bytes.NewReader(f.bytes()))
	if err != nil {
		return Image{}, nil, decodeError("tiff", err)
	}
	stored := img.(*image.Gray)
	m.Pix = make([]float64, 0, m.Height*width*m.Channels())
	for y := range m.Height {
		for part := range slices.Chunk(stored.Pix[y*stored.Stride:][:width*pixel], tileWidth*pixel) {
			m.Pix = row.appendNumbers(m.Pix, part)
		}
		m.Pix = m.Pix[:(y+1)*m.Width*m.Channels()]
	}
	if !m.Colour || d.Colour {
		return m, nil, nil
	}
	for i := range m.Height * m.Width {
		m.Pix[i] = luma(m.Pix[3*i], m.Pix[3*i+1], m.Pix[3*i+2]) / lumaScale
	}
	m.Pix, m.Colour = m.Pix[:m.Height*m.Width], false
	return m, []string{lostColour}, nil
}

// sampleRow is how a file stores one row of a strip or a tile.
type sampleRow struct {
	order                             binary.ByteOrder
	channels, size, format, predictor int
}

// appendNumbers appends the samples in row, which it may overwrite.
func (r sampleRow) appendNumbers(dst []float64, row []byte) []float64 {
	n := len(row) / r.size
	// Byte j of sample i, from the most significant, is at first + i·along + j·across.
	first, along, across := 0, r.size, 1
	switch {
	case r.predictor == predictFloats: // Bytes of equal rank lie together, and are differenced.
		along, across = 1, n
		for i := r.channels; i < len(row); i++ {
			row[i] += row[i-r.channels]
		}
	case r.order == binary.LittleEndian:
		first, across = r.size-1, -1
	}
	var previous [3]uint64
	unused := 64 - 8*r.size
	for i := range n {
		var bits uint64
		for j := range r.size {
			bits = bits<<8 | uint64(row[first+i*along+j*across])
		}
		if r.predictor == predictIntegers {
			bits = (bits + previous[i%r.channels]) << unused >> unused
			previous[i%r.channels] = bits
		}
		switch {
		case r.format == unsigned:
			dst = append(dst, float64(bits))
		case r.format == signed:
			dst = append(dst, float64(int64(bits<<unused)>>unused))
		case r.size == 4:
			dst = append(dst, float64(math.Float32frombits(uint32(bits))))
		default:
			dst = append(dst, math.Float64frombits(bits))
		}
	}
	return dst
}
