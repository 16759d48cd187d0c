package arrayio

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

// npzFile is a zip archive of .npy files.
type npzFile struct {
	files []*zip.File
	size  int64
}

func openNPZ(src *io.SectionReader) (npzFile, error) {
	r, err := zip.NewReader(src, src.Size())
	if err != nil {
		return npzFile{}, damaged(err)
	}
	return npzFile{r.File, src.Size()}, nil
}

// find returns the member that holds the named array, or nil.
func (z npzFile) find(name string) *zip.File {
	return list.Find(z.files, func(f *zip.File) bool { return f.Name == name+".npy" })
}

// open returns a member's content, and a size that the archive can back.
func (z npzFile) open(f *zip.File) (io.ReadCloser, int64, error) {
	most := min(f.CompressedSize64, uint64(z.size))
	if f.Method != zip.Store {
		most *= maxInflation
	}
	r, err := f.Open()
	if err != nil {
		return nil, 0, damaged(err)
	}
	return r, int64(min(f.UncompressedSize64, most)), nil
}

func (z npzFile) header(f *zip.File) (npyHeader, error) {
	r, size, err := z.open(f)
	if err != nil {
		return npyHeader{}, err
	}
	defer r.Close()
	return readNPYHeader(r, size)
}

func (z npzFile) array(f *zip.File, req *request) (*Array, error) {
	r, size, err := z.open(f)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	a, err := req.readNPY(r, size)
	if err != nil {
		return nil, err
	}
	return a, verify(r)
}

func (r *request) readNPZ(src *io.SectionReader) (*Array, error) {
	z, err := openNPZ(src)
	if err != nil {
		return nil, err
	}
	if z.isSparse() {
		if r.name != "" {
			return nil, errSparseHasNoName
		}
		return z.readSparse(r)
	}
	var vars []variable
	for _, f := range z.files {
		name, ok := strings.CutSuffix(f.Name, ".npy")
		if !ok {
			continue
		}
		v := variable{name: name, load: func() (*Array, error) { return z.array(f, r) }}
		h, err := z.header(f)
		if v.shape, v.other = h.shape, h.other(); err != nil {
			v.other = "damaged"
		}
		vars = append(vars, v)
	}
	if len(vars) == 0 {
		return nil, errors.New("this zip archive holds no NumPy arrays; unpack it or, if it is a spreadsheet, save it as CSV")
	}
	return r.choose(vars, r.name)
}

// keptInNPZ returns the members of old that writing the named array must keep.
func keptInNPZ(old []byte, name string) ([]*zip.File, error) {
	if len(old) == 0 {
		return nil, nil
	}
	z, err := openNPZ(inMemory(old))
	if err != nil {
		return nil, cannotAdd(err)
	}
	if z.isSparse() {
		if name != "" {
			return nil, cannotAdd(errors.New("it is SciPy's file for one sparse matrix"))
		}
		return nil, nil
	}
	kept := list.Filter(z.files, func(f *zip.File) bool { return f.Name != orDefault(name)+".npy" })
	if name == "" && len(kept) > 0 {
		return nil, errNeedsName
	}
	return kept, nil
}

type npzMember struct {
	name string
	npy  []byte
}

// encodeNPZ returns the archive old with a stored in it. SciPy's sparse form
// takes the whole file, so a sparse array with a name is written dense.
func encodeNPZ(old []byte, name string, a *Array) ([]byte, error) {
	kept, err := keptInNPZ(old, name)
	if err != nil {
		return nil, err
	}
	if a.Sparse() && name == "" {
		format := npzMember{"format", append(npyStart("|S3"), "coo"...)}
		return zipNPZ(kept, append(sparseMembers("", a), format), zip.Deflate)
	}
	npy, err := encodeNPY(a, npySides(a))
	if err != nil {
		return nil, err
	}
	return zipNPZ(kept, []npzMember{{orDefault(name), npy}}, zip.Deflate)
}

// encodeAllNPZ does not compress, since random numbers hardly shrink.
func encodeAllNPZ(arrays []Named) ([]byte, error) {
	var members []npzMember
	for _, a := range arrays {
		sides := npySides(a.Array)
		if len(sides) == 1 && sides[0] == 1 {
			sides = nil
		}
		switch {
		case a.Array.Sparse():
			members = append(members, sparseMembers(a.Name+"_", a.Array)...)
		case a.Integers:
			members = append(members, npzMember{a.Name, npyIntegers(a.Array.Data, npySides(a.Array))})
		default:
			members = append(members, npzMember{a.Name, npyFloats(a.Array.Data, a.Array.Complex, sides)})
		}
	}
	return zipNPZ(nil, members, zip.Store)
}

func zipNPZ(kept []*zip.File, members []npzMember, method uint16) ([]byte, error) {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, f := range kept {
		if err := archive.Copy(f); err != nil {
			return nil, cannotAdd(err)
		}
	}
	for _, m := range members {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: m.name + ".npy", Method: method})
		if err != nil {
			return nil, err
		}
		if _, err := w.Write(m.npy); err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return out.Bytes(), err
}
