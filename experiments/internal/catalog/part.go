package catalog

import (
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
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
	// identity returns what stands for the settings in a run's hash. A file must stand there by its content.
	identity(settings config.Fields) config.Fields
}

// part is embedded in every Part, and gives it the methods that few kinds need to change.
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

func (*part) identity(settings config.Fields) config.Fields { return settings }

// Settings returns p's keys and values, starting with its kind.
func Settings(p Part) config.Fields {
	k := p.Kind()
	own := list.Filter(config.FieldsOf(p), func(f config.Field) bool { return k.Has(f.Key) })
	return slices.Insert(own, 0, config.Field{Key: k.registry.Key, Value: k.Name})
}

// Identity returns all that decides p's numbers.
func Identity(p Part) config.Fields {
	return p.identity(Settings(p)).With("numerics", p.base().numerics)
}

// FormerIdentity returns what Identity did before p's results were last corrected, or nil if they never were.
func FormerIdentity(p Part) config.Fields {
	if p.base().numerics == 0 {
		return nil
	}
	return Identity(p).With("numerics", p.base().numerics-1)
}
