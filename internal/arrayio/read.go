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

	"github.com/warmstart/warmstart/internal/picture"
)

// Want says what the caller needs from a file. It picks among the arrays of a
// .npz or .mat file, and settles some ambiguities of text.
type Want int

// The kinds of array that a caller can ask for.
const (
	Matrix Want = iota // prefers an array with several rows and columns
	Vector             // accepts only one row or one column
	Any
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
// it takes the file's only array that suits want.
//
// The array is not empty and its values are finite. An image comes in grey, on
// the scale 0…255. Errors start with ref.
func Read(ref string, want Want) (*Array, error) {
	path, name := Split(ref)
	a, err := readFile(path, name, want)
	if err != nil {
		return nil, placed(ref, err)
	}
	for i, note := range a.Notes {
		a.Notes[i] = ref + ": " + note
	}
	return a, nil
}

// placed puts ref before err, and avoids naming the file twice.
func placed(ref string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", ref, err)
}

func readFile(path, name string, want Want) (*Array, error) {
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
		data, err := io.ReadAll(io.LimitReader(f, MaxFileBytes+1))
		if err != nil {
			return nil, err
		}
		if len(data) > MaxFileBytes {
			return nil, errFileSize
		}
		src = inMemory(data)
	}
	ext, _ := extension(path)
	return decode(src, ext, name, want)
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
func decode(src *io.SectionReader, ext, name string, want Want) (a *Array, err error) {
	if strings.HasPrefix(head(src), "\x1f\x8b") {
		if src, err = gunzip(src); err != nil {
			return nil, err
		}
	}
	if a, err = decodeFormat(src, ext, name, want); err != nil {
		return nil, err
	}
	a.Entries = canonical(a.Entries)
	if err := a.check(); err != nil {
		return nil, err
	}
	if want == Vector {
		if err := a.checkVector(); err != nil {
			return nil, err
		}
	}
	return a, nil
}

// decodeFormat goes by a file's content where it can, since names mislead.
func decodeFormat(src *io.SectionReader, ext, name string, want Want) (*Array, error) {
	start := head(src)
	switch {
	case src.Size() == 0:
		return nil, errors.New("the file is empty")
	case strings.HasPrefix(start, "PK\x03\x04"), strings.HasPrefix(start, "PK\x05\x06"):
		return readNPZ(src, name, want)
	case isMAT(start):
		return readMAT(src, name, want)
	case strings.HasPrefix(start, "\x89HDF"), strings.HasPrefix(start, "Octave-1-"), octaveText.MatchString(start):
		return nil, errors.New("HDF5 and Octave's own formats are not supported; save with -v7, or with numpy.save")
	case ext == ".mat" && (name != "" || strings.Contains(start, "\x00")):
		return nil, errors.New("not a MAT-file of version 5 to 7; save with -v7")
	case strings.HasPrefix(start, npyMagic) && name == "":
		return readNPY(src, src.Size())
	case ext == ".npy", ext == ".npz":
		return nil, fmt.Errorf("not a NumPy %s file; write it with numpy.save or numpy.savez", ext)
	}
	if src.Size() > MaxFileBytes {
		return nil, errFileSize
	}
	data := make([]byte, src.Size())
	if _, err := io.ReadFull(src, data); err != nil {
		return nil, err
	}
	if picture.IsImage(ext) || strings.HasPrefix(start, "\x89PNG") {
		return readImage(data)
	}
	text, err := decodeText(data)
	if err != nil {
		return nil, err
	}
	if ext == ".mtx" || ext == ".mm" || mtxBanner.MatchString(text[:min(len(text), 4096)]) {
		return readMTX(text)
	}
	return readTable(text, want)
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
func gunzip(src *io.SectionReader) (*io.SectionReader, error) {
	unpack := func(w io.Writer) (int64, error) {
		r, err := gzip.NewReader(io.NewSectionReader(src, 0, src.Size()))
		if err != nil {
			return 0, err
		}
		return io.Copy(w, io.LimitReader(r, MaxFileBytes+1))
	}
	size, err := unpack(io.Discard)
	if err != nil {
		return nil, damaged(err)
	}
	if size > MaxFileBytes {
		return nil, errFileSize
	}
	out := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	if _, err := unpack(out); err != nil {
		return nil, damaged(err)
	}
	return inMemory(out.Bytes()), nil
}

func readImage(data []byte) (*Array, error) {
	g, note, err := picture.Decode(data)
	if err != nil {
		return nil, err
	}
	a := &Array{Rows: g.Height, Cols: g.Width, Data: g.Pix}
	if note != "" {
		a.Notes = []string{note}
	}
	return a, nil
}
