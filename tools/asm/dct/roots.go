package main

import (
	"fmt"
	"math/big"

	. "github.com/warmstart/warmstart/tools/asm/emit" //nolint:revive,staticcheck // kernels read like assembly
)

// rootTable returns the cosine and the sine of 2πj/radix, for j from 1 to radix/2.
func rootTable(radix int) Mem {
	var parts []uint64
	for j := 1; j <= radix/2; j++ {
		sin, cos := sincos(j, radix)
		parts = append(parts, F64.Bits(cos), F64.Bits(sin))
	}
	return F64.Table(fmt.Sprint("roots", radix), parts...)
}

// sincos returns the sine and cosine of 2πj/n, correctly rounded. Package math
// would not do: its last bit depends on the processor that runs the generator.
func sincos(j, n int) (sin, cos float64) {
	number := func(v int) *big.Float { return new(big.Float).SetPrec(128).SetInt64(int64(v)) }
	angle, _ := number(0).SetString("6.28318530717958647692528676655900576839")
	angle.Mul(angle, number(j)).Quo(angle, number(n))
	// The series of exp(i·angle), summed by the power of i.
	sums := [4]*big.Float{number(0), number(0), number(0), number(0)}
	term := number(1)
	for k := range 60 {
		sums[k%4].Add(sums[k%4], term)
		term.Mul(term, angle).Quo(term, number(k+1))
	}
	cos, _ = sums[0].Sub(sums[0], sums[2]).Float64()
	sin, _ = sums[1].Sub(sums[1], sums[3]).Float64()
	return sin, cos
}
