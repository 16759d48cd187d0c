package linop

// Stored is an operator that may have its entries at hand, as [Dense] and its
// wrappers do. [Decompose] then needs no products, and is many times faster.
type Stored interface {
	Operator
	// Entries gives access to them. Callers should go through [EntriesOf].
	Entries() Entries
}

// Entries gives access to the entries of a [Stored] operator.
type Entries struct {
	// Read sets dst to part of a row, from the given column on. It must be safe
	// for concurrent use. It is nil if the entries are not at hand.
	Read func(dst []float64, row, col int)
	// Workers is how many goroutines may work on the entries. Less than 1 means 1.
	Workers int

	owner *Dense // where they come straight from one
}

// EntriesOf returns a's entries, of which Read is nil unless a has them at hand.
//
// A type that embeds a [Dense] may have changed its products, so the method that
// it inherits does not count. A wrapper passes entries on by calling EntriesOf.
func EntriesOf(a Operator) Entries {
	stored, ok := a.(Stored)
	if !ok {
		return Entries{}
	}
	e := stored.Entries()
	if e.owner != nil && stored != Stored(e.owner) {
		return Entries{}
	}
	return Entries{Read: e.Read, Workers: e.Workers}
}
