package arrayio

import "math"

// load reads the values of the array whose header has been read.
func (m *matArray) load(r *request) *Array {
	if m.class() == mxStruct {
		m.enter("") // which fails with the names of the fields
	}
	m.variable().mustBeNumbers()
	a := r.newArray(m.shape, m.flags&mxComplex != 0)
	// Octave gives a sparse logical array the class of a dense one, and only its 32-bit row numbers tell the two apart.
	if first := m.next(); m.class() == mxSparse || m.flags&mxLogical != 0 && first.kind == miInt32 {
		a.checkSparseSides()
		rows := m.indices(r, first)
		starts := m.indices(r, m.next())
		stored := m.numbers(m.next(), max(len(rows), 1))
		values := m.values(r, stored, shape{stored.count()}, a.parts())
		a.Entries = r.expandRows(a.Cols, starts, rows, values, a.parts()).transposed()
	} else {
		a.Data = m.values(r, m.numbers(first, m.shape.count()), m.shape, a.parts())
	}
	skip(m.src.R, math.MaxInt64) // A compressed variable's checksum is at its end, after a struct's other fields.
	return a
}

// numbers starts on an element of at most the given count of numbers. MATLAB
// stores them in the smallest type that holds them, whatever the variable's class.
func (m *matArray) numbers(e matElement, most int) numbers {
	if e.kind == miDouble && m.flags&mxLogical != 0 && m.class() == mxSparse && e.size <= int64(most) {
		e.kind = miUint8 // MATLAB labels the bytes of a sparse logical array as doubles.
	}
	s := numbers{e.src, e.size, matNumberTypes[e.kind], m.order}
	if s.code == "" {
		damagedf("numbers of unknown type %d", e.kind)
	}
	if s.count() > most {
		failf("the %v array has a part with %d values, above the limit of %d", m.shape, s.count(), most)
	}
	return s
}

func (m *matArray) indices(r *request, e matElement) []int32 {
	s := m.numbers(e, MaxEntries+1)
	return r.readIndices(s, s.count())
}

// values reads the real parts from s, and then any imaginary ones from the next element.
func (m *matArray) values(r *request, s numbers, sides shape, parts int) (values []float64) {
	n := sides.count()
	for part := range parts {
		if part == 1 {
			s = m.numbers(m.next(), n)
		}
		if s.count() != n {
			damagedf("the header says %v, but %d values follow", sides, s.count())
		}
		if part == 0 {
			values = r.newValues(n * parts)
		}
		s.readColumns(values[min(part, n):], sides, 1, parts)
	}
	return values
}
