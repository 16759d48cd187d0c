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
func (o Options) Read(ref string) (*Array, error) {
	path, name := Split(ref)
	a, err := (&request{Options: o, name: name}).readFile(path)
	if err != nil {
		return nil, placed(ref, err)
	}
	for i, note := range a.Notes {
		a.Notes[i] = ref + ": " + note
	}
	return a, nil
}

// placed puts ref before err, unless that is nil, and avoids naming the file twice.
func placed(ref string, err error) error {
	if err == nil {
		return nil
	} else if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", ref, err)
}

func (r *request) readFile(path string) (*Array, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, errors.New("it is a folder; name a file in it")
	}
	src := io.NewSectionReader(f, 0, info.Size())
	if !info.Mode().IsRegular() {
		if src, err = r.readPipe(f); err != nil {
			return nil, err
		}
	}
	ext, _ := extension(path)
	return r.decode(src, ext)
}

// readPipe reserves memory piece by piece, since a pipe does not tell its size.
func (r *request) readPipe(pipe io.Reader) (*io.SectionReader, error) {
	const piece = 1 << 24
	var data bytes.Buffer
	for data.Len() <= MaxFileBytes {
		if _, err := io.CopyN(&data, pipe, piece); errors.Is(err, io.EOF) {
			return inMemory(data.Bytes()), nil
		} else if err != nil {
			return nil, err
		}
		if err := r.reserve(3 * piece); err != nil { // A buffer that grows is copied to one twice as large.
			return nil, err
		}
	}
	return nil, errFileSize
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
func (r *request) decode(src *io.SectionReader, ext string) (a *Array, err error) {
	if strings.HasPrefix(head(src), "\x1f\x8b") {
		if src, err = r.gunzip(src); err != nil {
			return nil, err
		}
	}
	if a, err = r.decodeFormat(src, ext); err != nil {
		return nil, err
	}
	a.Entries = a.Entries.canonical()
	if err := a.check(); err != nil {
		return nil, err
	}
	if r.Want == Vector && (a.Rows != 1 && a.Cols != 1 || a.Layers > 0) {
		return nil, fmt.Errorf("the array is %v, but a vector is needed: one row or one column", a.shape())
	}
	return a, nil
}

// decodeFormat goes by a file's content where it can, since names mislead.
func (r *request) decodeFormat(src *io.SectionReader, ext string) (*Array, error) {
	start := head(src)
	switch {
	case src.Size() == 0:
		return nil, errors.New("the file is empty")
	case strings.HasPrefix(start, "PK\x03\x04"), strings.HasPrefix(start, "PK\x05\x06"):
		return r.readNPZ(src)
	case isMAT(start):
		return r.readMAT(src)
	case strings.HasPrefix(start, "\x89HDF"), strings.HasPrefix(start, "Octave-1-"), octaveText.MatchString(start):
		return nil, errors.New("HDF5 and Octave's own formats are not supported; save with -v7, or with numpy.save")
	case ext == ".mat" && strings.Contains(start, "\x00"):
		return r.readMAT4(src)
	case ext == ".mat" && r.name != "":
		return nil, errNotMAT
	case strings.HasPrefix(start, npyMagic) && r.name == "":
		return r.readNPY(src, src.Size())
	case ext == ".npy", ext == ".npz":
		return nil, fmt.Errorf("not a NumPy %s file; write it with numpy.save or numpy.savez", ext)
	}
	if src.Size() > MaxFileBytes {
		return nil, errFileSize
	}
	isPicture := picture.IsImage(ext) || strings.HasPrefix(start, "\x89PNG")
	copies := 2.0 // as it is stored, and as a decoder takes it
	if !isPicture {
		copies = 4 // also as a string, before and after its line endings are made alike
	}
	if err := r.reserve(copies * float64(src.Size())); err != nil {
		return nil, err
	}
	data := make([]byte, src.Size())
	if _, err := io.ReadFull(src, data); err != nil {
		return nil, err
	}
	if isPicture {
		return r.readImage(data)
	}
	text, err := decodeText(data)
	if err != nil {
		return nil, err
	}
	if ext == ".mtx" || ext == ".mm" || mtxBanner.MatchString(text[:min(len(text), 4096)]) {
		return r.readMTX(text)
	}
	return r.readTable(text)
}

var (
	octaveText  = regexp.MustCompile(`(?m)^# name: .*\r?\n# type: `)
	errFileSize = fmt.Errorf("it holds more than %d bytes, the limit for text, images, pipes and .gz files; save it as .npy or .npz", MaxFileBytes)
)

// head returns enough of the start of src to tell its format.
func head(src *io.SectionReader) string {
	buf := make([]byte, 512)
	n, _ := src.ReadAt(buf, 0) // A lasting error comes back on the next read.
	return string(buf[:n])
}

// gunzip unpacks src twice: first only to learn its size, so that a small file
// cannot fill the memory before it is refused.
func (r *request) gunzip(src *io.SectionReader) (*io.SectionReader, error) {
	unpack := func(w io.Writer) (int64, error) {
		z, err := gzip.NewReader(io.NewSectionReader(src, 0, src.Size()))
		if err != nil {
			return 0, err
		}
		return io.Copy(w, io.LimitReader(z, MaxFileBytes+1))
	}
	size, err := unpack(io.Discard)
	if err != nil {
		return nil, damaged(err)
	}
	if size > MaxFileBytes {
		return nil, errFileSize
	}
	if err := r.reserve(float64(size)); err != nil {
		return nil, err
	}
	out := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	if _, err := unpack(out); err != nil {
		return nil, damaged(err)
	}
	return inMemory(out.Bytes()), nil
}

func (r *request) readImage(data []byte) (*Array, error) {
	m, notes, err := picture.Decoder{Colour: r.Colour, Reserve: r.reserve}.Decode(data)
	if err != nil {
		return nil, err
	}
	a := &Array{Rows: m.Height, Cols: m.Width, Data: m.Pix, Depth: m.Depth, Notes: notes}
	if m.Channels > 1 {
		a.Layers = m.Channels
	}
	return a, nil
}
