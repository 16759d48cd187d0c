package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// x/image/tiff unpacks every TIFF file here. This file reads the tags that it
// overlooks, and tiff_numbers.go the samples that it refuses.

// The tags and values of the TIFF 6.0 specification.
const (
	tagWidth           = 256
	tagHeight          = 257
	tagBits            = 258
	tagCompression     = 259
	tagPhotometric     = 262
	tagFillOrder       = 266
	tagStripOffsets    = 273
	tagSamples         = 277
	tagRowsPerStrip    = 278
	tagStripByteCounts = 279
	tagPlanar          = 284
	tagT4Options       = 292
	tagPredictor       = 317
	tagTileWidth       = 322
	tagTileHeight      = 323
	tagSampleFormat    = 339

	typeShort = 3
	typeLong  = 4

	uncompressed = 1
	faxGroup3    = 3
	faxGroup4    = 4

	blackIsZero = 1
	rgb         = 2

	unsigned = 1
	signed   = 2
	floating = 3

	predictIntegers = 2
	predictFloats   = 3
)

func isTIFF(data []byte) bool {
	return len(data) >= 8 && slices.Contains([]string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}, string(data[:4]))
}

// tiffFile is a file and the first of its directories.
type tiffFile struct {
	data  []byte
	order interface {
		binary.ByteOrder
		binary.AppendByteOrder
	}
	entries   map[uint16]tiffEntry
	morePages bool
}

type tiffEntry struct {
	Tag, Type uint16
	Count     uint32
	Value     [4]byte // or the offset of values that do not fit here
}

func openTIFF(data []byte) (*tiffFile, error) {
	f := &tiffFile{data: data, order: binary.LittleEndian, entries: make(map[uint16]tiffEntry)}
	if data[0] == 'M' {
		f.order = binary.BigEndian
	}
	if f.order.Uint16(data[2:]) == '+' {
		return nil, unsupportedTIFF("a BigTIFF file")
	}
	r := bytes.NewReader(data[min(int64(f.order.Uint32(data[4:])), int64(len(data))):])
	var count uint16
	err := binary.Read(r, f.order, &count)
	entries := make([]tiffEntry, count)
	if errors.Join(err, binary.Read(r, f.order, entries)) != nil {
		return nil, errors.New("this TIFF image is cut short; copy or save it again")
	}
	for _, e := range entries {
		f.entries[e.Tag] = e
	}
	var next uint32
	f.morePages = binary.Read(r, f.order, &next) == nil && next != 0
	return f, nil
}

// get returns the first value of a tag, or else its default.
func (f *tiffFile) get(tag uint16, otherwise int) int {
	e := f.entries[tag]
	size, value := map[uint16]int64{typeShort: 2, typeLong: 4}[e.Type], e.Value[:]
	if size*int64(e.Count) > 4 {
		value = f.data[min(int64(f.order.Uint32(value)), int64(len(f.data))):]
	}
	switch {
	case size == 0 || int64(len(value)) < size:
		return otherwise
	case size == 2:
		return int(f.order.Uint16(value))
	}
	return int(min(f.order.Uint32(value), 1<<30)) // Past every limit, and still an int.
}

// set gives a tag one value, or several that are alike.
func (f *tiffFile) set(tag uint16, value, count int) {
	e := tiffEntry{Tag: tag, Type: typeShort, Count: uint32(count)}
	switch {
	case count > 1:
		f.order.PutUint32(e.Value[:], uint32(len(f.data)))
		f.data = append(f.data, bytes.Repeat(f.order.AppendUint16(nil, uint16(value)), count)...)
	case value > 0xffff:
		e.Type = typeLong
		f.order.PutUint32(e.Value[:], uint32(value))
	default:
		f.order.PutUint16(e.Value[:], uint16(value))
	}
	f.entries[tag] = e
}

// bytes returns a copy of the file with f.entries as its only directory.
func (f *tiffFile) bytes() []byte {
	start := len(f.data) + len(f.data)%2
	out := make([]byte, start, start+6+binary.Size(tiffEntry{})*len(f.entries))
	copy(out, f.data)
	f.order.PutUint32(out[4:], uint32(start))
	out = f.order.AppendUint16(out, uint16(len(f.entries)))
	for _, tag := range slices.Sorted(maps.Keys(f.entries)) {
		out, _ = binary.Append(out, f.order, f.entries[tag]) // Its size is fixed.
	}
	return f.order.AppendUint32(out, 0)
}

func unsupportedTIFF(what string) error {
	return fmt.Errorf(`%s is not supported; in Python, numpy.save("x.npy", tifffile.imread(FILE)) converts it and loses nothing`, what)
}

// check names a kind of file that would be misread, or called damaged.
func (f *tiffFile) check() error {
	const lzw, deflate, oldDeflate, packBits = 5, 8, 32946, 32773
	const twoDimensional = 1 // a bit of T4Options
	compression, samples, bits := f.get(tagCompression, uncompressed), f.get(tagSamples, 1), f.get(tagBits, 1)
	format, photometric, predictor := f.get(tagSampleFormat, unsigned), f.get(tagPhotometric, 0), f.get(tagPredictor, 1)
	var with string
	switch {
	case !slices.Contains([]int{0, uncompressed, faxGroup3, faxGroup4, lzw, deflate, oldDeflate, packBits}, compression):
		with = fmt.Sprintf("compression %d (not LZW, Deflate, PackBits or fax)", compression)
	case samples > 1 && f.get(tagPlanar, 1) != 1:
		with = "planar channels"
	case samples != 1 && (photometric != rgb || samples != 3 && (samples != 4 || f.holdsNumbers())):
		with = fmt.Sprintf("%d channels that are not red, green and blue", samples)
	case f.isFax() && (bits != 1 || photometric > blackIsZero || f.get(tagT4Options, 0)&twoDimensional != 0):
		with = "this kind of fax compression"
	case !f.isFax() && f.get(tagFillOrder, 1) != 1:
		with = "reversed bits (FillOrder 2)"
	case !slices.Contains(map[int][]int{unsigned: {1, 8, 16, 32, 64}, signed: {8, 16, 32, 64}, floating: {32, 64}}[format], bits):
		with = fmt.Sprintf("%d-bit samples of format %d", bits, format)
	case predictor > predictFloats || predictor == predictFloats && format != floating:
		with = fmt.Sprintf("predictor %d", predictor)
	default:
		return nil
	}
	return unsupportedTIFF("a TIFF file with " + with)
}

func (f *tiffFile) isFax() bool {
	compression := f.get(tagCompression, uncompressed)
	return compression == faxGroup3 || compression == faxGroup4
}

// holdsNumbers reports whether the samples have no level of white.
func (f *tiffFile) holdsNumbers() bool {
	return f.get(tagSampleFormat, unsigned) != unsigned || f.get(tagBits, 1) > 16
}

func (d Decoder) decodeTIFF(data []byte) (m Image, notes []string, err error) {
	f, err := openTIFF(data)
	if err == nil {
		err = f.check()
	}
	switch {
	case err != nil:
	case f.holdsNumbers():
		m, notes, err = d.decodeNumbers(f)
	default:
		m, notes, err = d.decodeStandard(data)
	}
	if err != nil {
		return Image{}, nil, err
	}
	// The library shows a fax's zeros as white even where the file says that they are black.
	if f.isFax() && f.get(tagPhotometric, 0) == blackIsZero {
		for i, v := range m.Pix {
			m.Pix[i] = 255 - v
		}
	}
	if f.morePages {
		notes = append(notes, "only the first page was read")
	}
	return m, notes, nil
}

// encodeTIFF writes what the library cannot: floats, and colour with no alpha.
func (m Image) encodeTIFF() ([]byte, error) {
	const header = "MM\x00*\x00\x00\x00\x00"
	samples, format := m.samples(false), unsigned
	if m.Depth.Float {
		format = floating
	}
	if int64(len(samples)) > 1<<31 {
		return nil, errors.New("the picture is too large for a TIFF file; write .npy")
	}
	f := &tiffFile{data: slices.Concat([]byte(header), samples, make([]byte, len(samples)%2)), order: binary.BigEndian, entries: make(map[uint16]tiffEntry)}
	for tag, value := range map[uint16]int{
		tagWidth: m.Width, tagHeight: m.Height, tagSamples: m.Channels(), tagPhotometric: min(m.Channels(), rgb), tagCompression: uncompressed,
		tagStripOffsets: len(header), tagRowsPerStrip: m.Height, tagStripByteCounts: len(samples),
	} {
		f.set(tag, value, 1)
	}
	f.set(tagBits, 8*len(samples)/len(m.Pix), m.Channels())
	f.set(tagSampleFormat, format, m.Channels())
	return f.bytes(), nil
}
