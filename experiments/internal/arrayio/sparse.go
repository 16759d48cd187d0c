package arrayio

import (
	"errors"
	"io"
	"slices"
)

// readIndices reads n row or column numbers, a piece at a time.
func (r *request) readIndices(t numberType, n int, src io.Reader) ([]int32, error) {
	if err := r.reserve(4 * float64(n)); err != nil {
		return nil, err
	}
	const most = 1 << 10
	indices, piece, buf := make([]int32, 0, n), make([]float64, most), make([]byte, most*t.size)
	for len(indices) < n {
		piece = piece[:min(most, n-len(indices))]
		if _, err := io.ReadFull(src, buf[:len(piece)*t.size]); err != nil {
			return nil, damaged(err)
		}
		t.convert(piece, buf)
		for _, v := range piece {
			indices = append(indices, int32(index(v)))
		}
	}
	return indices, nil
}

// expandRows lists the entries of a matrix in compressed-row form: row i has
// the columns and values from starts[i] up to starts[i+1]. It keeps cols and values.
func (r *request) expandRows(rows int, starts, cols []int32, values []float64) (Entries, error) {
	stored := min(len(cols), len(values))
	if len(starts) != rows+1 || starts[0] != 0 || !slices.IsSorted(starts) || int(starts[rows]) > stored {
		return Entries{}, damaged(errors.New("the sparse array's pointers do not match its entries"))
	}
	if err := r.reserve(4 * float64(stored)); err != nil {
		return Entries{}, err
	}
	entries := Entries{make([]int32, stored), cols, values}
	for i := range rows {
		for k := starts[i]; k < starts[i+1]; k++ {
			entries.Rows[k] = int32(i)
		}
	}
	return entries.first(int(starts[rows])), nil
}

// sparseEntries calls read for each part of a's values, and stores the entries
// that it returns.
func (r *request) sparseEntries(a *Array, read func(part int) (Entries, error)) (err error) {
	if len(a.shape()) > 2 {
		return damaged(errors.New("a sparse array has three dimensions"))
	}
	if err := checkSparseSize(a.Rows, a.Cols, 0); err != nil {
		return err
	}
	if !a.Complex {
		a.Entries, err = read(0)
		return err
	}
	var parts [2]Entries
	for part := range parts {
		if parts[part], err = read(part); err != nil {
			return err
		}
	}
	if a.Entries, err = r.newEntries(len(parts[0].Values) + len(parts[1].Values)); err != nil {
		return err
	}
	for part, entries := range parts {
		for k, v := range entries.Values {
			row, col := entries.at(k)
			a.Entries.add(row, 2*col+part, v)
		}
	}
	return nil
}
