package catalog

import (
	"fmt"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/config"
)

// Part is the settings of one kind, checked and with every default filled in:
// a pointer to a struct that embeds part. Runs may share it.
type Part interface {
	// Name returns the kind's name.
	Name() string
	Kind() *Kind
	// Inputs lists the files that its numbers depend on.
	Inputs() []Input

	base() *part
	// identity returns what stands for the settings in a run's hash, or nil if
	// they stand for themselves. A file must stand there by its content.
	identity() any
}

// part gives the usual answers.
type part struct {
	kind   *Kind
	inputs []Input
	// numerics enters the hash. Raise it for the settings whose results a change to the code corrects.
	numerics int
}

func (p *part) Name() string { return p.kind.Name }

func (p *part) Kind() *Kind { return p.kind }

func (p *part) Inputs() []Input { return p.inputs }

func (p *part) base() *part { return p }

func (*part) identity() any { return nil }

// Settings returns p's keys and values, starting with its kind.
func Settings(p Part) config.Fields { return named(p, p) }

// Identity returns all that decides p's numbers.
func Identity(p Part) config.Fields { return identityAt(p, p.base().numerics) }

// FormerIdentity returns what Identity did before p's results were last corrected, or nil if they never were.
func FormerIdentity(p Part) config.Fields {
	if p.base().numerics == 0 {
		return nil
	}
	return identityAt(p, p.base().numerics-1)
}

func identityAt(p Part, numerics int) config.Fields {
	var settings any = p
	if own := p.identity(); own != nil {
		settings = own
	}
	return append(named(p, settings), config.Field{Key: "numerics", Value: numerics, Omitted: numerics == 0})
}

func named(p Part, settings any) config.Fields {
	k := p.Kind()
	return slices.Insert(config.FieldsOf(settings), 0, config.Field{Key: k.registry.Key, Value: k.Name})
}

// require refuses a table that lacks one of the keys.
func require(t config.Table, keys ...string) error {
	for _, key := range keys {
		if !t.Has(key) {
			return fmt.Errorf("%q is missing", key)
		}
	}
	return nil
}
