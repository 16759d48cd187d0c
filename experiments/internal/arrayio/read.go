package arrayio

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/picture"
)

var namedRef = regexp.MustCompile(`(?is)^(.*\.(?:npz|mat)):([^/\\]*)$`)

// Split separates "file.npz:NAME" or "file.mat:NAME" into its parts. Anything
// else, and the name of a file that exists, is a path with no name.
func Split(ref string) (path, name string) {
	parts := namedRef.FindStringSubmatch(ref)
	if parts == nil {
		return ref, ""
	}
	if _, err := os.Stat(ref); err == nil {
		return ref, ""
	}
	return parts[1], parts[2]
}

// Read returns the array at ref, a path or a form that Split knows. With no name,
// it takes the file's only array that suits o.Want.
//
// The array is not empty and its values are finite. A picture comes on the scale
// 0…255, unless its Depth.Float is set. Errors start with ref.
func (o Options) Read(ref string) (a *Array, err error) {
	path, name := Split(ref)
	if err := tryAt(ref, func() { a = (&request{Options: o, name: name}).readFile(path) }); err != nil {
		return nil, err
	}
	if o.Note != nil {
		for _, note := range a.notes {
			o.Note(ref + ": " + note)
		}
	}
	return a, nil
}

// tryAt is try for work on the file at ref, which its error names just once.
func tryAt(ref string, work func()) error {
	err := try(work)
	if err == nil {
		return nil
	} else if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", ref, err)
}

func (r *request) readFile(path string) *Array {
	f, err := os.Open(path)
	must(err)
	defer f.Close()
	info, err := f.Stat()
	must(err)
	ext, _ := extension(path)
	switch {
	case info.IsDir():
		failf("it is a folder; name a file in it")
	case !info.Mode().IsRegular():
		return r.decode(r.readPipe(f), ext)
	}
	return r.decode(io.NewSectionReader(f, 0, info.Size()), ext)
}

// readPipe reserves memory piece by piece, since a pipe does not tell its size.
func (r *request) readPipe(pipe io.Reader) *io.SectionReader {
	const piece = 1 << 24
	var data bytes.Buffer
	for {
		_, err := io.CopyN(&data, pipe, piece)
		if errors.Is(err, io.EOF) {
			return inMemory(data.Bytes())
		}
		must(err)
		r.reserveFile(int64(data.Len()), 3*piece) // A buffer that grows is copied to one twice as large.
	}
}

// reserveFile is reserve for a file of the given size that is held in memory.
func (r *request) reserveFile(size, bytes int64) {
	if size > MaxFileBytes {
		failf("it holds more than %d bytes, the limit for text, images, pipes and .gz files; save it as .npy or .npz", MaxFileBytes)
	}
	r.reserve(float64(bytes))
}

// extension returns the lower-case extension of path, looking past ".gz".
func extension(path string) (ext string, gzipped bool) {
	path, gzipped = strings.CutSuffix(strings.ToLower(path), ".gz")
	return filepath.Ext(path), gzipped
}

func inMemory(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

// decode reads an array in any format, and makes good Read's promises.
func (r *request) decode(src *io.SectionReader, ext string) *Array {
	if strings.HasPrefix(head(src), "\x1f\x8b") {
		src = r.gunzip(src)
	}
	a := r.decodeFormat(src, ext)
	a.tidy()
	a.checkValues()
	if r.Want == Vector && (a.Rows != 1 && a.Cols != 1 || a.Layers > 0) {
		failf("the array is %v, but a vector is needed: one row or one column", a.shape())
	}
	if r.Dense {
		r.makeDense(a)
	}
	return a
}

var octaveText = regexp.MustCompile(`(?m)^# name: .*\r?\n# type: `)

// decodeFormat goes by a file's content where it can, since names mislead.
func (r *request) decodeFormat(src *io.SectionReader, ext string) *Array {
	switch start := head(src); {
	case src.Size() == 0:
		failf("the file is empty")
	case strings.HasPrefix(start, "PK\x03\x04"), strings.HasPrefix(start, "PK\x05\x06"):
		return r.readNPZ(src)
	case matMark(start) != "":
		return r.readMAT(src)
	case strings.HasPrefix(start, "\x89HDF"), strings.HasPrefix(start, "Octave-1-"), octaveText.MatchString(start):
		failf("HDF5 and Octave's own formats are not supported; save with -v7, or with numpy.save")
	case ext == ".mat" && strings.Contains(start, "\x00"):
		return r.readMAT4(src)
	case ext == ".mat" && r.name != "":
		must(errNotMAT)
	case strings.HasPrefix(start, npyMagic) && r.name == "":
		return r.readNPY(openNPY(src, src.Size()))
	case ext == ".npy", ext == ".npz":
		failf("not a NumPy %s file; write it with numpy.save or numpy.savez", ext)
	case picture.IsImage(ext), strings.HasPrefix(start, "\x89PNG"):
		return r.readImage(r.readAll(src, 2)) // as it is stored, and as a decoder takes it
	}
	text := decodeText(r.readAll(src, 4)) // also as a string, before and after its line endings are made alike
	if ext == ".mtx" || ext == ".mm" || mtxBanner.MatchString(text[:min(len(text), 4096)]) {
		return r.readMTX(text)
	}
	return r.readTable(text)
}

// readAll returns a file of which so many copies will be held.
func (r *request) readAll(src *io.SectionReader, copies int64) []byte {
	r.reserveFile(src.Size(), copies*src.Size())
	return fill(make([]byte, src.Size()), src)
}

// head returns enough of the start of src to tell its format.
func head(src *io.SectionReader) string {
	buf := make([]byte, 512)
	n, _ := src.ReadAt(buf, 0) // A lasting error comes back on the next read.
	return string(buf[:n])
}

// gunzip unpacks src twice: first only to learn its size, so that a small file
// cannot fill the memory before it is refused.
func (r *request) gunzip(src *io.SectionReader) *io.SectionReader {
	unpacked := func() io.Reader {
		z, err := gzip.NewReader(io.NewSectionReader(src, 0, src.Size()))
		mustDecode(err)
		return z
	}
	size := skip(unpacked(), MaxFileBytes+1)
	r.reserveFile(size, size)
	return inMemory(fill(make([]byte, size), unpacked()))
}

func (r *request) readImage(data []byte) *Array {
	reserve := func(bytes float64) error { return try(func() { r.reserve(bytes) }) }
	m, notes, err := picture.Decoder{Colour: r.Colour, Reserve: reserve}.Decode(data)
	must(err)
	a := &Array{Rows: m.Height, Cols: m.Width, Data: m.Pix, Depth: m.Depth, notes: notes}
	if m.Colour {
		a.Layers = m.Channels()
	}
	return a
}
