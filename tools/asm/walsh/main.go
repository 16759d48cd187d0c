// Command walsh generates the vector kernels of internal/base/walsh. Each does what
// its plain Go twin in that package does, and the twin documents it.
package main

import (
	"fmt"

	. "github.com/warmstart/warmstart/tools/asm/emit" //nolint:revive,staticcheck // kernels read like assembly
)

const quadSize = 32 // bytes

func main() {
	Generate("../../internal/base/walsh", func() {
		flip()
		pass(2)
		pass(8)
	}, AVX2, NEON)
}

func flip() {
	Function("flip", "func(z, x []quad, signs []uint16)", func() {
		z, x, signs := Slice("z"), Slice("x"), Slice("signs")
		// The shifts move the sign of each lane up to bit 63.
		shifts, top := Load(F64.Table("signShifts", 63, 62, 61, 60)), Load(F64.Uniform(1<<63))
		Loop(Len("z"), func() {
			Store(Xor(And(F64.ShiftLeft(Broadcast16(signs), shifts), top), x), z)
			z.Advance(quadSize)
			x.Advance(quadSize)
			signs.Advance(2)
		})
	})
}

func pass(radix int) {
	Function(fmt.Sprint("radix", radix), "func(z []quad, leg int)", func() {
		z, end, count := Slice("z"), Len("z").Times(quadSize), Arg("leg")
		end.Add(z.Base)
		offsets := make([]Int, radix)
		legs := []Mem{z}
		for q := 1; q < radix; q++ {
			offsets[q] = count.Times(q * quadSize)
			legs = append(legs, z.Index(offsets[q], 1))
		}
		While(z.Base, Less, end, func() {
			Repeat(NewInt(count), 1, func() {
				v := make([]Vector, radix)
				for q, leg := range legs {
					v[q] = Load(leg)
				}
				for bit := 1; bit < radix; bit *= 2 {
					for q := range v {
						if q&bit == 0 {
							v[q], v[q+bit] = F64.SumDiff(v[q], v[q+bit])
						}
					}
				}
				for q, leg := range legs {
					Store(v[q], leg)
				}
				z.Advance(quadSize)
			})
			z.Base.Add(offsets[radix-1])
		})
	})
}
