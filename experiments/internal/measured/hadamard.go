package measured

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/linop"
)

// longestHadamard bounds the length that a stray row number can ask for.
const longestHadamard = 1 << 30

// readHadamard reads y = (H·(d ⊙ x))[rows], where H is Sylvester's matrix of ±1 and d holds any signs.
func (l *loader) readHadamard() error {
	l.chooseFields(false)
	if l.Y == linop.Complex && !l.Shape.Complex {
		return fmt.Errorf("%s is complex, which Hadamard patterns on a real x cannot give; leave out --real", l.Measurements)
	}
	listed, err := l.readDense(l.Rows, arrayio.Options{}, true)
	if err != nil {
		return err
	}
	if !isVector(listed) {
		return fmt.Errorf("%s is %s; want one list of row numbers", l.Rows, listed.Size())
	}
	if err := l.takeMeasurements(len(listed.Data), fmt.Sprintf("%s lists %d rows", l.Rows, len(listed.Data))); err != nil {
		return err
	}
	signs, err := l.readSigns()
	if err != nil {
		return err
	}
	n := l.Shape.Entries()
	if n == 0 {
		n = 1 << bits.Len(uint(min(max(floats.Max(listed.Data), 0), longestHadamard-1)))
		l.notef("x is taken to have %d values, the fewest that has all of the rows in %s; --shape says otherwise", n, l.Rows)
	}
	if bits.OnesCount(uint(n)) != 1 {
		return fmt.Errorf("x has %d values, but a Hadamard transform needs a power of two; give the size that the patterns were made for", n)
	}
	if err := cmp.Or(l.settleShape(n, l.Rows), l.reserve(len(listed.Data), n, 0)); err != nil {
		return err
	}
	rows, err := l.rowNumbers(listed.Data, n)
	if err != nil {
		return err
	}
	if l.A, err = hadamardRows(rows, n, signs); err != nil {
		return err
	}
	if l.ZeroOne {
		l.A = zeroOne(l.A)
	}
	if l.Shape.Complex {
		l.A = onParts(l.A)
	}
	return nil
}

// readSigns returns the signs flattened by rows, or nil if there is no file. They give x its shape if it has none yet.
func (l *loader) readSigns() ([]float64, error) {
	ref := l.Signs
	if ref == "" {
		return nil, nil
	}
	a, err := l.readDense(ref, arrayio.Options{}, true)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(a.Data, func(v float64) bool { return v*v != 1 }); i >= 0 {
		return nil, fmt.Errorf("%s: value %d is %g; a sign is 1 or -1", ref, i+1, a.Data[i])
	}
	if !isVector(a) {
		return a.Data, l.settleSides(a.Rows, a.Cols, fmt.Sprintf("%s is %s", ref, a.Size()))
	}
	if err = l.settleShape(len(a.Data), fmt.Sprintf("%s has %d signs", ref, len(a.Data))); err == nil {
		l.toRowOrder(a.Data)
	}
	return a.Data, err
}

// rowNumbers returns the rows in natural order, for an image that is flattened by rows.
func (l *loader) rowNumbers(listed []float64, n int) (rows []int, err error) {
	rows = make([]int, len(listed))
	for i, v := range listed {
		switch {
		case v != math.Trunc(v):
			return nil, fmt.Errorf("%s: value %d is %v, which is not a whole number; list the rows of the transform, from 0", l.Rows, i+1, v)
		case v == float64(n) && floats.Min(listed) >= 1:
			return nil, fmt.Errorf("%s: value %d is %v, which is out of range; rows count from 0 to %d, so subtract 1 if yours count from 1", l.Rows, i+1, v, n-1)
		case v < 0 || v >= float64(n):
			return nil, fmt.Errorf("%s: value %d is %v, which is out of range; x has %d values, so the rows go from 0 to %d", l.Rows, i+1, v, n, n-1)
		}
		rows[i] = int(v)
		if l.RowOrder == "sequency" {
			if rows[i], err = linop.SequencyRow(rows[i], n); err != nil {
				return nil, err
			}
		}
		if l.byColumns() { // H is a product of transforms along the two axes, so its rows move as its columns do
			rows[i] = l.Shape.ByRows(rows[i])
		}
	}
	return rows, nil
}

// hadamardRows returns rows of ±1, which may repeat.
func hadamardRows(rows []int, n int, signs []float64) (linop.Operator, error) {
	distinct := slices.Compact(slices.Sorted(slices.Values(rows)))
	h, err := linop.NewHadamard(distinct, n, signs)
	if err != nil {
		return nil, err
	}
	places := make([]int, len(rows))
	for i, row := range rows {
		places[i], _ = slices.BinarySearch(distinct, row)
	}
	return linop.Subset(linop.Scale(h, 1/h.Gain()), places)
}

// zeroOne returns (A + 11ᵀ)/2.
func zeroOne(a linop.Operator) linop.Operator {
	shifted := func(product func(dst, v []float64)) func(dst, v []float64) {
		return func(dst, v []float64) {
			product(dst, v)
			floats.AddConst(floats.Sum(v), dst)
			floats.Scale(0.5, dst)
		}
	}
	m, n := a.Dims()
	return linop.Func{M: m, N: n, Forward: shifted(a.Apply), Transpose: shifted(a.Adjoint)}
}

// onParts applies a real operator to both parts of complex vectors.
func onParts(a linop.Operator) linop.Operator {
	m, n := a.Dims()
	short, long := make([]float64, m), make([]float64, n)
	twice := func(product func(dst, v []float64), out, in []float64) func(dst, v []float64) {
		return func(dst, v []float64) {
			for part := range 2 {
				for i := range in {
					in[i] = v[2*i+part]
				}
				product(out, in)
				for i, value := range out {
					dst[2*i+part] = value
				}
			}
		}
	}
	return linop.Func{M: 2 * m, N: 2 * n, Forward: twice(a.Apply, short, long), Transpose: twice(a.Adjoint, long, short)}
}
