package catalog

import (
	"fmt"

	"github.com/warmstart/warmstart/algos"
)

type clip struct {
	part
	Level float64 `json:"level" in:"(0, 1000]"`
}

func (c *clip) String() string { return fmt.Sprintf("clipped at %g RMS", c.Level) }

func (c *clip) New(rms float64) (*algos.Channel, error) {
	return algos.NewClip(-c.Level*rms, c.Level*rms)
}
