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

func openNPZ(src *io.SectionReader) npzFile {
	r, err := zip.NewReader(src, src.Size())
	mustDecode(err)
	return npzFile{r.File, src.Size()}
}

// open reads a member's header, and credits it with no more bytes than the archive can back.
// A member holds nothing but memory, so it need not be closed.
func (z npzFile) open(member *zip.File) npyFile {
	most := min(member.CompressedSize64, uint64(z.size))
	if member.Method != zip.Store {
		most *= maxInflation
	}
	src, err := member.Open()
	mustDecode(err)
	return openNPY(src, int64(min(member.UncompressedSize64, most)))
}

// verify reads on from a member's last value, to where its checksum is compared.
func (f npyFile) verify() { skip(f.src, 1<<20) }

func (r *request) readNPZ(src *io.SectionReader) *Array {
	z := openNPZ(src)
	if z.holdsSparse() {
		return sparseNPZ{z, r}.read()
	}
	var vars []variable
	for _, member := range z.files {
		name, ok := strings.CutSuffix(member.Name, ".npy")
		if !ok {
			continue
		}
		v := variable{name: name, other: "damaged"}
		_ = try(func() { // A fault matters only if this array is wanted.
			f := z.open(member)
			v.shape, v.other = f.shape, f.other()
		})
		v.load = func() *Array {
			f := z.open(member)
			a := r.readNPY(f)
			f.verify()
			return a
		}
		vars = append(vars, v)
	}
	if len(vars) == 0 {
		failf("this zip archive holds no NumPy arrays; unpack it or, if it is a spreadsheet, save it as CSV")
	}
	return r.choose(vars, r.name)
}

// keptInNPZ returns the members of old that writing the named array must keep.
func keptInNPZ(old []byte, name string) []*zip.File {
	if len(old) == 0 {
		return nil
	}
	var z npzFile
	mustKeep(try(func() { z = openNPZ(inMemory(old)) }))
	if z.holdsSparse() {
		if name != "" {
			mustKeep(errors.New("it is SciPy's file for one sparse matrix"))
		}
		return nil
	}
	kept := list.Filter(z.files, func(f *zip.File) bool { return f.Name != orDefault(name)+".npy" })
	if name == "" && len(kept) > 0 {
		must(errNeedsName)
	}
	return kept
}

type npzMember struct {
	name string
	npy  []byte
}

// encodeNPZ returns the archive old with a stored in it.
func encodeNPZ(old []byte, name string, a *Array) []byte {
	return zipNPZ(keptInNPZ(old, name), zip.Deflate, npzMember{orDefault(name), encodeNPY(a, npySides(a), false)})
}

// encodeAllNPZ does not compress, since random numbers hardly shrink.
func encodeAllNPZ(arrays []Named) []byte {
	return zipNPZ(nil, zip.Store, list.Map(arrays, func(a Named) npzMember {
		sides := npySides(a.Array)
		if len(sides) == 1 && sides[0] == 1 && !a.Integers {
			sides = nil
		}
		return npzMember{a.Name, encodeNPY(a.Array, sides, a.Integers)}
	})...)
}

func zipNPZ(kept []*zip.File, method uint16, members ...npzMember) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, f := range kept {
		mustKeep(archive.Copy(f))
	}
	for _, m := range members {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: m.name + ".npy", Method: method})
		must(err)
		_, err = w.Write(m.npy)
		must(err)
	}
	must(archive.Close())
	return out.Bytes()
}
