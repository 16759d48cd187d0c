package arrayio

import (
	"encoding/binary"
	"fmt"
	"io"
)

// loadMAT reads the array whose header open reads.
func (r *request) loadMAT(open func() (*matArray, error)) (*Array, error) {
	m, err := open()
	if err != nil {
		return nil, err
	}
	if v := m.variable(); v.other != "" {
		return nil, v.notNumbers()
	}
	a, err := r.newArray(m.shape, m.flags&mxComplex != 0)
	if err != nil {
		return nil, err
	}
	sparse := m.isSparse()
	if m, err = open(); err != nil { // Anew, since isSparse may use up a field.
		return nil, err
	}
	if sparse {
		err = m.sparse(a, r)
	} else {
		err = m.dense(a, r)
	}
	if err != nil {
		return nil, err
	}
	// A compressed variable's checksum is at its end, after a struct's other fields.
	if _, err := io.Copy(io.Discard, m.r.R); err != nil {
		return nil, damaged(err)
	}
	return a, nil
}

// numberField starts on a field of at most the given count of numbers. MATLAB
// stores them in the smallest type that holds them, whatever the variable's class.
func (m *matArray) numberField(most int) (t numberType, n int, content io.Reader, err error) {
	kind, size, content, err := m.field()
	if err != nil {
		return t, 0, nil, err
	}
	if kind == miDouble && m.flags&mxLogical != 0 && m.class() == mxSparse && size <= int64(most) {
		kind = miUint8 // MATLAB labels the bytes of a sparse logical array as doubles.
	}
	t, ok := matNumberTypes[kind]
	if !ok {
		return t, 0, nil, damaged(fmt.Errorf("numbers of unknown type %d", kind))
	}
	t.bigEndian = m.order == binary.BigEndian
	if size /= int64(t.size); size > int64(most) {
		return t, 0, nil, fmt.Errorf("the %v array has a part with %d values, above the limit of %d", m.shape, size, most)
	}
	return t, int(size), content, nil
}

func (m *matArray) numbers(most int, r *request) ([]float64, error) {
	t, n, content, err := m.numberField(most)
	if err != nil {
		return nil, err
	}
	if err := r.reserve(8 * float64(n)); err != nil {
		return nil, err
	}
	values := make([]float64, n)
	return values, t.read(values, content)
}

// dense reads all the real parts, and then any imaginary ones.
func (m *matArray) dense(a *Array, r *request) error {
	n, err := m.shape.count()
	if err != nil {
		return err
	}
	for part := range a.parts() {
		t, stored, content, err := m.numberField(n)
		if err != nil {
			return err
		}
		if stored != n {
			return damaged(fmt.Errorf("the header says %v, but %d values follow", m.shape, stored))
		}
		if part == 0 {
			if err := r.reserve(8 * float64(n*a.parts())); err != nil {
				return err
			}
			a.Data = newValues(n * a.parts())
		}
		if err := t.readColumns(a.Data[part:], content, m.shape, 1, a.parts()); err != nil {
			return err
		}
	}
	return nil
}

func (m *matArray) indices(most int, r *request) ([]int32, error) {
	t, n, content, err := m.numberField(most)
	if err != nil {
		return nil, err
	}
	return r.readIndices(t, n, content)
}

func (m *matArray) sparse(a *Array, r *request) error {
	var rows, starts []int32
	return r.sparseEntries(a, func(part int) (entries Entries, err error) {
		if part == 0 {
			if rows, err = m.indices(MaxEntries, r); err != nil {
				return entries, err
			}
			if starts, err = m.indices(MaxEntries+1, r); err != nil {
				return entries, err
			}
		}
		values, err := m.numbers(max(len(rows), 1), r)
		if err != nil {
			return entries, err
		}
		entries, err = r.expandRows(a.Cols, starts, rows, values)
		return entries.transposed(), err
	})
}
