package catalog

import (
	"fmt"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

// Channel says what happens to Ax + w on its way to y.
type Channel interface {
	Part
	// String names it under a figure. It is empty for the kind that changes nothing.
	fmt.Stringer
	// New returns the channel for an Ax of that root mean square, or nil for none.
	New(rms float64) (*algos.Channel, error)
}

type noChannel struct{ part }

func (*noChannel) String() string { return "" }

func (*noChannel) New(float64) (*algos.Channel, error) { return nil, nil }

// Channel returns the channel that e describes. An absent e is none.
func (env *Env) Channel(e config.Entry) (Channel, error) {
	if e.Value == nil {
		e.Value = config.Table{"kind": {Value: "none"}}
	}
	c, _, err := decode[Channel](Channels, e)
	if err != nil {
		return nil, err
	}
	_, err = c.New(1)
	return c, e.Place.Wrap(err)
}
