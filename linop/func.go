package linop

// Func is an M×N operator made from two functions. It is safe for concurrent
// use if they are.
type Func struct {
	M, N int
	// Forward sets dst to Ax, and Transpose sets dst to Aᵀy. Each must write
	// all of dst, leave its input alone and keep neither slice.
	Forward   func(dst, x []float64)
	Transpose func(dst, y []float64)
}

// Dims returns M and N.
func (f Func) Dims() (m, n int) { return f.M, f.N }

// Apply sets dst to Ax.
func (f Func) Apply(dst, x []float64) {
	checkLengths(f, dst, x)
	f.Forward(dst, x)
}

// Adjoint sets dst to Aᵀy.
func (f Func) Adjoint(dst, y []float64) {
	checkLengths(f, y, dst)
	f.Transpose(dst, y)
}
