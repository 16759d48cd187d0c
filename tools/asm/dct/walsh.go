package main

import . "github.com/warmstart/warmstart/tools/asm/emit" //nolint:revive,staticcheck // kernels read like assembly

func hadamard8() {
	Function("hadamard8", "func(z []float64, leg int)", func() {
		z, end, leg := Slice("z"), Len("z").Times(floatSize), Arg("leg").Times(floatSize)
		end.Add(z.Base)
		legs := newLegs(leg, 8)
		While(z.Base, Less, end, func() {
			Repeat(NewInt(leg), vectorSize, func() {
				var v [8]Vector
				for q := range v {
					v[q] = Load(legs.at(z, q))
				}
				for bit := 1; bit < len(v); bit *= 2 {
					for q := range v {
						if q&bit == 0 {
							v[q], v[q+bit] = F64.SumDiff(v[q], v[q+bit])
						}
					}
				}
				for q := range v {
					Store(v[q], legs.at(z, q))
				}
				z.Advance(vectorSize)
			})
			z.Base.Add(legs[7])
		})
	})
}
