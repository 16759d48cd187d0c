package catalog

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/internal/base/fault"
)

type quantize struct {
	part
	Bits       int       `json:"bits,omitzero" in:"[1, 16]"`
	Thresholds []float64 `json:"thresholds,omitempty" in:"[-1000, 1000]"`
}

// quantizerRange is where equal cells end, in units of the RMS. It is near the
// best for a Gaussian input at three bits.
const quantizerRange = 2.4

func (c *quantize) String() string {
	if c.Bits > 0 {
		return fmt.Sprintf("quantized to %d bits", c.Bits)
	}
	return fmt.Sprintf("quantized to %d cells", len(c.Thresholds)+1)
}

func (c *quantize) New(rms float64) (*algos.Channel, error) {
	if (c.Bits == 0) == (len(c.Thresholds) == 0) {
		return nil, errors.New("a quantizer needs bits or thresholds, and not both")
	}
	thresholds, cells := slices.Clone(c.Thresholds), 1<<c.Bits
	for k := 1; k < cells; k++ {
		thresholds = append(thresholds, quantizerRange*float64(2*k-cells)/float64(cells))
	}
	floats.Scale(rms, thresholds)
	channel, err := algos.NewQuantizer(thresholds)
	return channel, fault.Plain(err)
}
