package linop

import (
	"math"
	"slices"
)

// maxValues is the most values in a transform. It lets tables hold 32-bit indices.
const maxValues = 1 << 30

func checkShape(height, width int) error {
	if height < 1 || width < 1 || height > maxValues/width {
		return errorf("cannot transform %d×%d values; there must be from 1 to %d", height, width, maxValues)
	}
	return nil
}

// checkChoice reports an error unless m of the rows of a transform can be chosen.
func checkChoice(m, height, width int) error {
	if err := checkShape(height, width); err != nil {
		return err
	}
	if n := height * width; m < 1 || m > n {
		return errorf("cannot choose %d of a transform's %d rows; choose from 1 to %d", m, n, n)
	}
	return nil
}

func checkSigns(owner string, signs []float64, n int) error {
	if signs != nil && len(signs) != n {
		return errorf("%s has %d signs for %d entries of x; give one for each entry, or none", owner, len(signs), n)
	}
	if i := slices.IndexFunc(signs, func(d float64) bool { return math.Abs(d) != 1 }); i >= 0 {
		return errorf("%s signs[%d] is %v; a sign must be 1 or -1", owner, i, signs[i])
	}
	return nil
}

// checkRows reports an error unless there are rows, all from 0 to n−1.
func checkRows(owner string, rows []int, n int) error {
	if len(rows) == 0 {
		return errorf("%s has 0 rows; give at least one", owner)
	}
	if k := slices.IndexFunc(rows, func(row int) bool { return row < 0 || row >= n }); k >= 0 {
		return errorf("%s rows[%d] is %d; rows count from 0, and the last is %d", owner, k, rows[k], n-1)
	}
	return nil
}

// checkDistinctRows is checkRows, and also refuses a row that comes twice.
func checkDistinctRows(owner string, rows []int, n int) error {
	if err := checkRows(owner, rows, n); err != nil {
		return err
	}
	seen := make([]bool, n)
	for k, row := range rows {
		if seen[row] {
			return errorf("%s rows[%d] and rows[%d] are both %d; rows must be distinct", owner, slices.Index(rows, row), k, row)
		}
		seen[row] = true
	}
	return nil
}
