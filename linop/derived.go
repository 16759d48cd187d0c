package linop

import "slices"

// derived is an operator that is made from others, as by [Scale], [Compose],
// [Stack] and [Subset]. It passes on what they know.
type derived struct {
	Func
	parts []Operator
	gram  func() (values []float64, vectors Operator)
	// read is [Entries.Read], given the entries of the parts. It is nil if those do not tell it.
	read func(parts []Entries, dst []float64, row, col int)
}

// derive returns an m×n operator, whose functions the caller fills in.
func derive(m, n int, parts ...Operator) *derived {
	return &derived{Func: Func{M: m, N: n}, parts: slices.Clone(parts)}
}

func (d *derived) SetWorkers(n int) {
	for _, part := range d.parts {
		SetWorkers(part, n)
	}
}

func (d *derived) GramEigen() (values []float64, vectors Operator) { return d.gram() }

func (d *derived) Entries() Entries {
	parts, workers := make([]Entries, len(d.parts)), 0
	for i, part := range d.parts {
		if parts[i] = EntriesOf(part); parts[i].Read == nil || d.read == nil {
			return Entries{}
		}
		workers = max(workers, parts[i].Workers)
	}
	return Entries{Workers: workers, Read: func(dst []float64, row, col int) { d.read(parts, dst, row, col) }}
}
