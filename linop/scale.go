package linop

import "gonum.org/v1/gonum/floats"

// Scale returns cA. It is safe for concurrent use if a is.
func Scale(a Operator, c float64) Operator { return &scaled{a, c} }

type scaled struct {
	a Operator
	c float64
}

func (s *scaled) Dims() (m, n int) { return s.a.Dims() }

func (s *scaled) Apply(dst, x []float64) {
	s.a.Apply(dst, x)
	floats.Scale(s.c, dst)
}

func (s *scaled) Adjoint(dst, y []float64) {
	s.a.Adjoint(dst, y)
	floats.Scale(s.c, dst)
}

func (s *scaled) SetWorkers(n int) { SetWorkers(s.a, n) }

func (s *scaled) GramEigen() (values []float64, vectors Operator) {
	values, vectors = KnownGram(s.a)
	floats.Scale(s.c*s.c, values)
	return values, vectors
}

func (s *scaled) Entries() Entries {
	e := EntriesOf(s.a)
	if read := e.Read; read != nil {
		e.Read = func(dst []float64, row, col int) {
			read(dst, row, col)
			floats.Scale(s.c, dst)
		}
	}
	return e
}
