package arrayio

import (
	"math"
	"slices"
	"sort"
)

// Entries lists the values of a sparse array: Values[k] is in row Rows[k] and
// column Cols[k], counting from 0. With separate slices, a compressed-row file
// passes from its reader to its operator without a copy.
type Entries struct {
	Rows, Cols []int32
	Values     []float64
}

// entryBytes is the memory that one entry takes.
const entryBytes = 16

// newEntries returns an empty list with room for n entries.
func (r *request) newEntries(n int) (Entries, error) {
	if err := r.reserve(entryBytes * float64(n)); err != nil {
		return Entries{}, err
	}
	return Entries{make([]int32, 0, n), make([]int32, 0, n), make([]float64, 0, n)}, nil
}

// index converts a stored row or column number. One that is not a whole number
// within the limits becomes −1, which lies outside every array.
func index(v float64) int {
	if v >= 0 && v <= MaxValues && v == math.Trunc(v) {
		return int(v)
	}
	return -1
}

func (e *Entries) add(row, col int, v float64) {
	e.Rows = append(e.Rows, int32(index(float64(row))))
	e.Cols = append(e.Cols, int32(index(float64(col))))
	e.Values = append(e.Values, v)
}

func (e Entries) at(k int) (row, col int) { return int(e.Rows[k]), int(e.Cols[k]) }

func (e Entries) first(n int) Entries { return Entries{e.Rows[:n], e.Cols[:n], e.Values[:n]} }

func (e Entries) transposed() Entries { return Entries{e.Cols, e.Rows, e.Values} }

func (e Entries) clone() Entries {
	return Entries{slices.Clone(e.Rows), slices.Clone(e.Cols), slices.Clone(e.Values)}
}

// canonical sorts the entries in place, adds up repeated places and drops zeros.
func (e Entries) canonical() Entries {
	sort.Sort((*byPlace)(&e))
	kept := 0
	for k := 0; k < len(e.Values); {
		row, col, sum := e.Rows[k], e.Cols[k], 0.0
		for ; k < len(e.Values) && e.Rows[k] == row && e.Cols[k] == col; k++ {
			sum += e.Values[k]
		}
		if sum != 0 {
			e.Rows[kept], e.Cols[kept], e.Values[kept] = row, col, sum
			kept++
		}
	}
	return e.first(kept)
}

// byPlace sorts entries by row and then column.
type byPlace Entries

func (e *byPlace) Len() int { return len(e.Values) }

func (e *byPlace) Less(i, j int) bool {
	return e.Rows[i] < e.Rows[j] || e.Rows[i] == e.Rows[j] && e.Cols[i] < e.Cols[j]
}

func (e *byPlace) Swap(i, j int) {
	e.Rows[i], e.Rows[j] = e.Rows[j], e.Rows[i]
	e.Cols[i], e.Cols[j] = e.Cols[j], e.Cols[i]
	e.Values[i], e.Values[j] = e.Values[j], e.Values[i]
}
