package arrayio

import (
	"math"
	"slices"
	"sort"
)

// Entries lists the values of a sparse array: value k is in row Rows[k] and
// column Cols[k], counting from 0. With separate slices, a compressed-row file
// passes from its reader to its operator without a copy.
type Entries struct {
	Rows, Cols []int32
	Values     []float64
}

func (e Entries) transposed() Entries { return Entries{e.Cols, e.Rows, e.Values} }

func (e Entries) first(n, parts int) Entries {
	return Entries{e.Rows[:n], e.Cols[:n], e.Values[:n*parts]}
}

// index converts a stored row or column number. One that is not a whole number
// within the limits becomes −1, which lies outside every array.
func index(v float64) int {
	if v >= 0 && v <= MaxValues && v == math.Trunc(v) {
		return int(v)
	}
	return -1
}

// checkSparseSides refuses the sides that a sparse array cannot have.
func (a *Array) checkSparseSides() {
	switch {
	case a.Layers > 0:
		damagedf("a sparse array has three dimensions")
	case a.Rows < 1 || a.Cols < 1:
		failf("the array is empty (%s)", a.Size())
	case a.Rows > MaxSide || a.Cols > MaxSide:
		failf("the sparse array is %s, above the limit of %d a side", a.Size(), MaxSide)
	}
}

// makeRoom lets a sparse array take n entries.
func (r *request) makeRoom(a *Array, n int) {
	a.Entries = Entries{r.newIndices(n)[:0], r.newIndices(n)[:0], r.newValues(n * a.parts())[:0]}
}

// put stores the parts of one value, in a dense array or a sparse one.
func (a *Array) put(row, col int, value []float64) {
	if !a.Sparse() {
		copy(a.Data[(row*a.Cols+col)*len(value):], value)
		return
	}
	e := &a.Entries
	e.Rows = append(e.Rows, int32(index(float64(row))))
	e.Cols = append(e.Cols, int32(index(float64(col))))
	e.Values = append(e.Values, value...)
}

// makeDense holds a in full, if it is sparse.
func (r *request) makeDense(a *Array) {
	if !a.Sparse() {
		return
	}
	e, parts := a.Entries, a.parts()
	a.Data, a.Entries = r.newValues(a.shape().count()*parts), Entries{}
	for k := range e.Rows {
		a.put(int(e.Rows[k]), int(e.Cols[k]), e.Values[k*parts:][:parts])
	}
}

// readIndices reads n row or column numbers.
func (r *request) readIndices(s numbers, n int) []int32 {
	indices, buf := r.newIndices(n), make([]float64, 1<<12)
	for piece := range slices.Chunk(indices, len(buf)) {
		s.read(buf[:len(piece)])
		for i := range piece {
			piece[i] = int32(index(buf[i]))
		}
	}
	return indices
}

// expandRows lists the entries of a matrix in compressed-row form: row i has the columns
// and the values, of so many parts, from starts[i] up to starts[i+1]. It keeps cols and values.
func (r *request) expandRows(rows int, starts, cols []int32, values []float64, parts int) Entries {
	if len(starts) != rows+1 || starts[0] != 0 || !slices.IsSorted(starts) || int(starts[rows]) > min(len(cols), len(values)/parts) {
		damagedf("the sparse array's pointers do not match its entries")
	}
	e := Entries{r.newIndices(int(starts[rows])), cols, values}
	for i := range rows {
		for k := starts[i]; k < starts[i+1]; k++ {
			e.Rows[k] = int32(i)
		}
	}
	return e.first(len(e.Rows), parts)
}

// tidy sorts a's entries in place, adds up repeated places and drops zeros.
func (a *Array) tidy() {
	e, parts, kept := a.Entries, a.parts(), 0
	sort.Sort(&byPlace{e, parts})
	for k := 0; k < len(e.Rows); {
		row, col, sum := e.Rows[k], e.Cols[k], [2]float64{}
		for ; k < len(e.Rows) && e.Rows[k] == row && e.Cols[k] == col; k++ {
			for part := range parts {
				sum[part] += e.Values[k*parts+part]
			}
		}
		if sum != [2]float64{} {
			e.Rows[kept], e.Cols[kept] = row, col
			copy(e.Values[kept*parts:], sum[:parts])
			kept++
		}
	}
	a.Entries = e.first(kept, parts)
}

// byPlace sorts entries by row and then column.
type byPlace struct {
	Entries
	parts int
}

func (e *byPlace) Len() int { return len(e.Rows) }

func (e *byPlace) Less(i, j int) bool {
	return e.Rows[i] < e.Rows[j] || e.Rows[i] == e.Rows[j] && e.Cols[i] < e.Cols[j]
}

func (e *byPlace) Swap(i, j int) {
	e.Rows[i], e.Rows[j] = e.Rows[j], e.Rows[i]
	e.Cols[i], e.Cols[j] = e.Cols[j], e.Cols[i]
	for part := range e.parts {
		u, v := &e.Values[i*e.parts+part], &e.Values[j*e.parts+part]
		*u, *v = *v, *u
	}
}
