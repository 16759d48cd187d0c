package dense

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/parallel"
)

// A Whitener factors C = A·diag(d)·Aᵀ + shift·I = LLᵀ for one A and many d, and
// solves with L by substitution. It is not safe for concurrent use.
//
// Rows of zeros are put before those of A, to make whole blocks. There they cost
// almost nothing, since every sum can start after them.
type Whitener struct {
	kernels        *kernels
	n, pad, blocks int

	a       []float64        // Aᵀ; see packed
	u       []float64        // U = Lᵀ; see column
	factors []float64        // −1/L_kk
	ready   []sync.WaitGroup // each column of U, while it is being computed

	scratch    [][]float64 // for each worker
	v, product []float64
}

// NewWhitener copies the m×n matrix A.
func NewWhitener(read Reader, m, n int) *Whitener {
	blocks := pieces(m, side)
	w := &Whitener{
		kernels: fastest, n: n, pad: blocks*side - m, blocks: blocks,
		a:       make([]float64, blocks*pieces(n, side)*area),
		u:       make([]float64, blocks*(blocks+1)/2*area),
		factors: make([]float64, blocks*side),
		ready:   make([]sync.WaitGroup, blocks),
		v:       make([]float64, blocks*side),
		product: make([]float64, blocks*side),
	}
	row := make([]float64, n)
	for i := w.pad; i < blocks*side; i++ {
		read(row, i-w.pad, 0)
		for from := 0; from < n; from += piece {
			to := w.packed(i/side, from)[i%side:]
			for k, v := range row[from:min(from+piece, n)] {
				to[k*side] = v
			}
		}
	}
	return w
}

// packed returns the transpose of a block of A's rows, for the piece of columns
// that starts at from. The blocks of one piece follow each other.
func (w *Whitener) packed(block, from int) []float64 {
	size := min(piece/side, pieces(w.n-from, side)) * area
	return w.a[from*w.blocks*side+block*size:][:size]
}

// column returns U's column of blocks j, down to the diagonal, by rows.
func (w *Whitener) column(j int) []float64 { return w.u[j*(j+1)/2*area:][:(j+1)*area] }

// first returns the first row of a block that is not padding.
func (w *Whitener) first(block int) int { return max(w.pad-block*side, 0) }

// enlist returns how many of the workers are worth waking, and gives them workspace.
func (w *Whitener) enlist(workers int) int {
	const blockProductsPerWorker = 256 // about 0.2 ms
	workers = max(min(workers, w.blocks*w.blocks/2*pieces(w.n, side)/blockProductsPerWorker), 1)
	for len(w.scratch) < workers {
		w.scratch = append(w.scratch, make([]float64, max(w.blocks*area+side, piece*side)))
	}
	return workers
}

// Factor forms and factors C, and returns Σ log L_kk. If C is not positive
// definite, ok is false and the other methods give no meaningful result.
func (w *Whitener) Factor(d []float64, shift float64, workers int) (logDet float64, ok bool) {
	for j := range w.ready {
		w.ready[j].Add(1)
	}
	parallel.For(w.enlist(workers), w.blocks, func(worker, j int) {
		w.form(j, d, shift, w.scratch[worker])
		w.factorColumn(j, w.scratch[worker])
		w.ready[j].Done()
	})
	for _, factor := range w.factors[w.pad:] {
		logDet -= math.Log(-factor)
	}
	return logDet, !math.IsNaN(logDet) && !math.IsInf(logDet, 0)
}

// form sets column j of U to that of −C.
func (w *Whitener) form(j int, d []float64, shift float64, scaled []float64) {
	column := w.column(j)
	clear(column)
	for from := 0; from < w.n; from += piece {
		weights, right := d[from:min(from+piece, w.n)], w.packed(j, from)
		for k, weight := range weights {
			floats.ScaleTo(scaled[k*side:][:side], -weight, right[k*side:][:side])
		}
		for i := range j + 1 {
			var next []float64
			if i < j {
				next = w.packed(i+1, from)
			} else if from+piece < w.n {
				next = w.packed(0, from+piece)
			}
			top := w.first(i) / w.kernels.tileRows * w.kernels.tileRows
			left := view{w.packed(i, from)[top:], 1, side}
			w.kernels.multiply(column[i*area+top*side:], side, side-top, left, scaled[:len(weights)*side], next)
		}
	}
	for r := w.first(j); r < side; r++ {
		column[j*area+r*(side+1)] -= shift
	}
}

// factorColumn turns column j of −C into that of U. A pivot that is not
// positive leaves a factor that is not finite.
func (w *Whitener) factorColumn(j int, unused []float64) {
	column := w.column(j)
	for i := range j {
		w.ready[i].Wait()
		w.eliminate(column, i)
		w.substitute(column, i, unused[:side])
	}
	w.eliminate(column, j)

	block, factors := column[j*area:], w.factors[j*side:]
	for r := w.first(j); r < side; r++ {
		row := block[r*side:][:side]
		for k := w.first(j); k < r; k++ {
			above := block[k*side:][r:side]
			floats.AddScaled(row[r:], above[0], above)
		}
		factors[r] = -1 / math.Sqrt(-row[r])
		floats.Scale(factors[r], row[r:])
	}
}

// eliminate and then substitute, for each block i in turn, take a matrix X of
// side columns to −L⁻¹X. The first adds Σ L_ik·X_k to X_i, over the blocks k < i.
func (w *Whitener) eliminate(x []float64, i int) {
	if from, to := w.pad*side, i*area; from < to {
		w.kernels.addTransposed(x[to:], side, view{w.column(i)[from:to], side, 1}, x[from:to])
	}
}

// substitute sets X_i to −L_ii⁻¹X_i, and adds the squares of each column to squares.
func (w *Whitener) substitute(x []float64, i int, squares []float64) {
	r := w.first(i)
	w.kernels.substitute(x[i*area+r*side:(i+1)*area], w.column(i)[i*area+r*(side+1):], w.factors[i*side+r:(i+1)*side], squares)
}

// ColumnSquares sets dst[i] to ‖L⁻¹a_i‖², for each column a_i of A.
func (w *Whitener) ColumnSquares(dst []float64, workers int) {
	parallel.For(w.enlist(workers), pieces(w.n, side), func(worker, group int) {
		from, squares, x := group*side, w.scratch[worker][:side], w.scratch[worker][side:]
		clear(squares)
		for i := range w.blocks {
			transpose(x[i*area:], side, w.packed(i, from/piece*piece)[from%piece*side:], side, side, side)
			w.eliminate(x, i)
			w.substitute(x, i, squares)
		}
		copy(dst[from:w.n], squares)
	})
}

// Solve overwrites v with L⁻¹v.
func (w *Whitener) Solve(v []float64) {
	x := w.v // becomes −L⁻¹v
	copy(x[w.pad:], v)
	for j := range w.blocks {
		column, part := w.column(j), x[j*side:][:side]
		if j > 0 {
			w.kernels.addRows(part, column[w.pad*side:], x[w.pad:j*side], side)
		}
		for r := w.first(j); r < side; r++ {
			part[r] *= w.factors[j*side+r]
			floats.AddScaled(part[r+1:], part[r], column[j*area+r*side:][r+1:side])
		}
	}
	floats.ScaleTo(v, -1, x[w.pad:])
}

// SolveTransposed overwrites v with L⁻ᵀv.
func (w *Whitener) SolveTransposed(v []float64) {
	x := w.v // becomes −L⁻ᵀv
	copy(x[w.pad:], v)
	for j := w.blocks - 1; j >= 0; j-- {
		column, part := w.column(j), x[j*side:][:side]
		for r := side - 1; r >= w.first(j); r-- {
			part[r] = (part[r] + dot(column[j*area+r*side+r+1:], part[r+1:])) * w.factors[j*side+r]
		}
		if j > 0 {
			w.kernels.dots(w.product[w.pad:j*side], column[w.pad*side:], part, side)
			floats.Add(x[w.pad:j*side], w.product[w.pad:j*side])
		}
	}
	floats.ScaleTo(v, -1, x[w.pad:])
}
