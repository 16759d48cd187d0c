package arrayio

import (
	"errors"
	"math"
)

// index converts a stored row or column number. One that is not a whole number
// within the limits becomes −1, which lies outside every array.
func index(v float64) int {
	if v >= 0 && v <= MaxValues && v == math.Trunc(v) {
		return int(v)
	}
	return -1
}

// expandRows lists the entries of a matrix in compressed-row form: row i has
// the columns and values from starts[i] up to starts[i+1].
func (r *request) expandRows(rows int, starts, cols, values []float64) ([]Entry, error) {
	errStarts := damaged(errors.New("the sparse array's pointers do not match its entries"))
	if len(starts) != rows+1 || starts[0] != 0 {
		return nil, errStarts
	}
	stored := min(len(cols), len(values))
	if err := r.reserve(entryBytes * float64(stored)); err != nil {
		return nil, err
	}
	entries := make([]Entry, 0, stored)
	for i := range rows {
		end := index(starts[i+1])
		if end < len(entries) || end > stored {
			return nil, errStarts
		}
		for k := len(entries); k < end; k++ {
			entries = append(entries, Entry{i, index(cols[k]), values[k]})
		}
	}
	return entries, nil
}

// transposeEntries swaps rows and columns in place.
func transposeEntries(entries []Entry) []Entry {
	for i, e := range entries {
		entries[i].Row, entries[i].Col = e.Col, e.Row
	}
	return entries
}

// sparseEntries calls read for each part of a's values, and stores the entries
// that it returns.
func (r *request) sparseEntries(a *Array, read func(part int) ([]Entry, error)) (err error) {
	if len(a.shape()) > 2 {
		return damaged(errors.New("a sparse array has three dimensions"))
	}
	if err := checkSparseSize(a.Rows, a.Cols, 0); err != nil {
		return err
	}
	if a.Entries, err = read(0); err != nil || !a.Complex {
		return err
	}
	imaginary, err := read(1)
	if err != nil {
		return err
	}
	n := len(a.Entries)
	if err := r.reserve(entryBytes * float64(n+len(imaginary))); err != nil {
		return err
	}
	a.Entries = append(a.Entries, imaginary...)
	for k := range a.Entries {
		if a.Entries[k].Col *= 2; k >= n {
			a.Entries[k].Col++
		}
	}
	return nil
}
