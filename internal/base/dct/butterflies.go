package dct

// The passes of radix 2 and 4, in plain Go. Each is written out in full
// because the compiler would not inline a shared butterfly, and a call for each
// one costs more than its arithmetic.

func forward2Go(z []element, w []complex128, leg, count int, _ *byte) {
	for block := 0; len(w) >= 1; block, w = block+2*leg, w[1:] {
		w1 := w[0]
		for j := block; j < block+count; j++ {
			e0, e1 := &z[j], &z[j+leg]
			for l := range lanes {
				z0, z1 := e0.at(l), e1.at(l)*w1
				e0.set(l, z0+z1)
				e1.set(l, z0-z1)
			}
		}
	}
}

func backward2Go(z []element, w []complex128, leg, count int, _ *byte) {
	for block := 0; len(w) >= 1; block, w = block+2*leg, w[1:] {
		w1 := w[0]
		for j := block; j < block+count; j++ {
			e0, e1 := &z[j], &z[j+leg]
			for l := range lanes {
				z0, z1 := e0.at(l), e1.at(l)
				e0.set(l, z0+z1)
				e1.set(l, mulConj(z0-z1, w1))
			}
		}
	}
}

func forward4Go(z []element, w []complex128, leg, count int, _ *byte) {
	for block := 0; len(w) >= 3; block, w = block+4*leg, w[3:] {
		w1, w2, w3 := w[0], w[1], w[2]
		for j := block; j < block+count; j++ {
			e0, e1, e2, e3 := &z[j], &z[j+leg], &z[j+2*leg], &z[j+3*leg]
			for l := range lanes {
				z0, z1, z2, z3 := e0.at(l), e1.at(l)*w1, e2.at(l)*w2, e3.at(l)*w3
				s02, d02, s13, d13 := z0+z2, z0-z2, z1+z3, z1-z3
				e0.set(l, s02+s13)
				e1.set(l, minusI(d02, d13))
				e2.set(l, s02-s13)
				e3.set(l, plusI(d02, d13))
			}
		}
	}
}

func backward4Go(z []element, w []complex128, leg, count int, _ *byte) {
	for block := 0; len(w) >= 3; block, w = block+4*leg, w[3:] {
		w1, w2, w3 := w[0], w[1], w[2]
		for j := block; j < block+count; j++ {
			e0, e1, e2, e3 := &z[j], &z[j+leg], &z[j+2*leg], &z[j+3*leg]
			for l := range lanes {
				z0, z1, z2, z3 := e0.at(l), e1.at(l), e2.at(l), e3.at(l)
				s02, d02, s13, d13 := z0+z2, z0-z2, z1+z3, z1-z3
				e0.set(l, s02+s13)
				e1.set(l, mulConj(plusI(d02, d13), w1))
				e2.set(l, mulConj(s02-s13, w2))
				e3.set(l, mulConj(minusI(d02, d13), w3))
			}
		}
	}
}
