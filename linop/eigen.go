package linop

import (
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/dense"
)

// Eigen holds the eigenvalues of G = AAᵀ, and factors that solve (ρI + G)μ = z
// at any ρ for about the cost of a product. Unless the operator knows them,
// eigenvalues under 1e-14 of the largest are lost to rounding and count as zero.
//
// It is safe for concurrent use, so one serves every run on the same operator.
// There are two cases in which it makes products with the operator that it came
// from, one at a time: [Eigen.Solve] if M > N, and any solve if [KnownGram] gave
// eigenvectors. That operator must then not be in use elsewhere, unless it allows it.
type Eigen struct {
	m, n    int
	values  []float64      // those that are left out are zero
	factors *dense.Factors // of AAᵀ, or of AᵀA if M > N; nil if the operator knew G
	vectors Operator       // those that the operator knew; nil if G is diagonal
	tall    Operator       // A, if the factors are of AᵀA
	inUse   *sync.Mutex    // guards vectors and tall
	scratch *sync.Pool     // of *eigenScratch
}

// eigenScratch has two vectors of M values and one of N.
type eigenScratch struct{ mu, rest, x []float64 }

func newEigen(a Operator, values []float64) *Eigen {
	m, n := a.Dims()
	return &Eigen{m: m, n: n, values: values, inUse: new(sync.Mutex), scratch: &sync.Pool{New: func() any {
		return &eigenScratch{make([]float64, m), make([]float64, m), make([]float64, n)}
	}}}
}

// Dims returns M and N of the operator that was factored.
func (e *Eigen) Dims() (m, n int) { return e.m, e.n }

// Scaled returns the Eigen of cA, for any c but zero. It shares the factors.
func (e *Eigen) Scaled(c float64) *Eigen {
	s := *e
	s.values = floats.ScaleTo(make([]float64, len(e.values)), c*c, e.values)
	if e.factors != nil {
		s.factors = e.factors.Times(c * c)
	}
	if e.tall != nil {
		s.tall = Scale(e.tall, c)
	}
	return &s
}

// With returns the Eigen of a, which is a copy of the operator that was factored.
// It shares the factors, but if M > N it makes the products of [Eigen.Solve] with a.
func (e *Eigen) With(a Operator) *Eigen {
	if e.tall == nil {
		return e
	}
	own := *e
	own.tall = a
	return &own
}

// Spectrum returns the exact rule: a copy of the eigenvalues, each of weight 1/N.
func (e *Eigen) Spectrum() Spectrum {
	return NewSpectrum(append(make([]float64, e.m-len(e.values), e.m), e.values...), e.n)
}

// Solve sets dst to μ = (ρI + G)⁻¹z, for a positive ρ. The two may be one
// slice. For Aᵀμ use [Eigen.Ridge], which is also faster if M > N.
func (e *Eigen) Solve(dst, z []float64, rho float64) {
	switch {
	case e.tall != nil:
		e.solveTall(dst, z, rho)
	case e.factors != nil:
		e.factors.Solve(dst, z, rho)
	default:
		e.solveKnown(dst, z, rho, 1/rho)
	}
}

// solveTall uses μ = (z − Ax)/ρ, where x = Aᵀμ is the ridge estimate.
func (e *Eigen) solveTall(dst, z []float64, rho float64) {
	s, step := e.scratch.Get().(*eigenScratch), make([]float64, e.n)
	defer e.scratch.Put(s)
	e.inUse.Lock()
	defer e.inUse.Unlock()
	e.Ridge(s.x, e.tall, z, rho)
	e.tall.Apply(s.mu, s.x)
	floats.Scale(1/rho, floats.SubTo(dst, z, s.mu))
	// A small ρ magnifies the rounding of that difference. Each round takes most
	// of it from the range of A, by bringing Aᵀμ back to x.
	for range 2 {
		e.tall.Adjoint(step, dst)
		e.factors.SolveInRange(step, floats.SubTo(step, s.x, step), rho)
		e.tall.Apply(s.mu, step)
		floats.Add(dst, s.mu)
	}
}

// solveKnown uses μ = U(ρI + Λ)⁻¹c + p/ρ, where c = Uᵀz and p = z − Uc. In G's null
// space, nullGain takes the place of 1/ρ.
func (e *Eigen) solveKnown(dst, z []float64, rho, nullGain float64) {
	divide := func(dst, c []float64) {
		for k, lambda := range e.values {
			if lambda == 0 {
				dst[k] = c[k] * nullGain
			} else {
				dst[k] = c[k] / (rho + lambda)
			}
		}
	}
	if e.vectors == nil {
		divide(dst, z)
		return
	}
	s := e.scratch.Get().(*eigenScratch)
	defer e.scratch.Put(s)
	e.inUse.Lock()
	defer e.inUse.Unlock()
	c, stray := s.mu[:len(e.values)], s.rest[:len(e.values)]
	e.vectors.Adjoint(c, z)
	if len(c) == e.m || nullGain == 0 {
		divide(c, c)
		e.vectors.Apply(dst, c)
		return
	}
	e.vectors.Apply(s.rest, c)
	floats.Scale(nullGain, floats.SubTo(dst, z, s.rest))
	e.vectors.Adjoint(stray, dst) // zero but for rounding, which a small ρ magnifies
	divide(c, c)
	floats.Sub(c, stray)
	e.vectors.Apply(s.rest, c)
	floats.Add(dst, s.rest)
}

// refineAbove is the condition number of ρI + G from which a solve with the
// factors may keep fewer than five digits.
const refineAbove = 1e11

// Ridge sets dst, of length N, to Aᵀ(ρI + G)⁻¹z, which is the x that minimizes
// ‖z − Ax‖² + ρ‖x‖². Unlike a product with the result of [Eigen.Solve], it is
// accurate however small ρ is; at ρ = 0 it is the shortest least-squares solution.
//
// The operator a is the one that was factored, or one equal to it, so that each
// goroutine can bring its own. Ridge makes one product with it, or three if the
// system is so ill-conditioned that the result needs a correction.
func (e *Eigen) Ridge(dst []float64, a Operator, z []float64, rho float64) {
	checkLengths(a, z, dst)
	checkLengths(Func{M: e.m, N: e.n}, z, dst)
	s := e.scratch.Get().(*eigenScratch)
	defer e.scratch.Put(s)
	switch {
	case e.factors == nil:
		e.solveKnown(s.mu, z, rho, 0) // Aᵀ takes the null space to zero
		a.Adjoint(dst, s.mu)
		return
	case e.tall != nil:
		a.Adjoint(dst, z)
		e.factors.SolveInRange(dst, dst, rho)
	default:
		e.factors.SolveInRange(s.mu, z, rho)
		a.Adjoint(dst, s.mu)
	}
	if e.factors.Condition(rho) < refineAbove {
		return
	}

	// Solve again for the residual, which is found from A and so escapes the rounding of its Gram matrix.
	a.Apply(s.rest, dst)
	floats.SubTo(s.rest, z, s.rest)
	if e.tall != nil {
		a.Adjoint(s.x, s.rest)
		floats.AddScaled(s.x, -rho, dst)
		e.factors.SolveInRange(s.x, s.x, rho)
	} else {
		floats.AddScaled(s.rest, -rho, s.mu)
		e.factors.SolveInRange(s.rest, s.rest, rho)
		a.Adjoint(s.x, s.rest)
	}
	floats.Add(dst, s.x)
}
