package dct

// The passes for the common radices, in plain Go. Each is written out in full
// because the compiler would not inline a shared butterfly, and a call for each
// one costs more than its arithmetic.

const (
	sin3  = 0.86602540378443864676372317075293618 // sin(2π/3)
	cos5  = 0.30901699437494742410229341718281906 // cos(2π/5)
	sin5  = 0.95105651629515357211643933337938214
	cos25 = -0.80901699437494742410229341718281906 // cos(4π/5)
	sin25 = 0.58778525229247312916870595463907277
)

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

func forward3Go(z []element, w []complex128, leg, count int, _ *byte) {
	for block := 0; len(w) >= 2; block, w = block+3*leg, w[2:] {
		w1, w2 := w[0], w[1]
		for j := block; j < block+count; j++ {
			e0, e1, e2 := &z[j], &z[j+leg], &z[j+2*leg]
			for l := range lanes {
				z0, z1, z2 := e0.at(l), e1.at(l)*w1, e2.at(l)*w2
				sum := z1 + z2
				a, b := z0-scale(0.5, sum), scale(sin3, z1-z2)
				e0.set(l, z0+sum)
				e1.set(l, minusI(a, b))
				e2.set(l, plusI(a, b))
			}
		}
	}
}

func backward3Go(z []element, w []complex128, leg, count int, _ *byte) {
	for block := 0; len(w) >= 2; block, w = block+3*leg, w[2:] {
		w1, w2 := w[0], w[1]
		for j := block; j < block+count; j++ {
			e0, e1, e2 := &z[j], &z[j+leg], &z[j+2*leg]
			for l := range lanes {
				z0, z1, z2 := e0.at(l), e1.at(l), e2.at(l)
				sum := z1 + z2
				a, b := z0-scale(0.5, sum), scale(sin3, z1-z2)
				e0.set(l, z0+sum)
				e1.set(l, mulConj(plusI(a, b), w1))
				e2.set(l, mulConj(minusI(a, b), w2))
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

func forward5Go(z []element, w []complex128, leg, count int, _ *byte) {
	for block := 0; len(w) >= 4; block, w = block+5*leg, w[4:] {
		w1, w2, w3, w4 := w[0], w[1], w[2], w[3]
		for j := block; j < block+count; j++ {
			e0, e1, e2, e3, e4 := &z[j], &z[j+leg], &z[j+2*leg], &z[j+3*leg], &z[j+4*leg]
			for l := range lanes {
				z0, z1, z2, z3, z4 := e0.at(l), e1.at(l)*w1, e2.at(l)*w2, e3.at(l)*w3, e4.at(l)*w4
				s14, d14, s23, d23 := z1+z4, z1-z4, z2+z3, z2-z3
				a1, b1 := z0+scale(cos5, s14)+scale(cos25, s23), scale(sin5, d14)+scale(sin25, d23)
				a2, b2 := z0+scale(cos25, s14)+scale(cos5, s23), scale(sin25, d14)-scale(sin5, d23)
				e0.set(l, z0+s14+s23)
				e1.set(l, minusI(a1, b1))
				e2.set(l, minusI(a2, b2))
				e3.set(l, plusI(a2, b2))
				e4.set(l, plusI(a1, b1))
			}
		}
	}
}

func backward5Go(z []element, w []complex128, leg, count int, _ *byte) {
	for block := 0; len(w) >= 4; block, w = block+5*leg, w[4:] {
		w1, w2, w3, w4 := w[0], w[1], w[2], w[3]
		for j := block; j < block+count; j++ {
			e0, e1, e2, e3, e4 := &z[j], &z[j+leg], &z[j+2*leg], &z[j+3*leg], &z[j+4*leg]
			for l := range lanes {
				z0, z1, z2, z3, z4 := e0.at(l), e1.at(l), e2.at(l), e3.at(l), e4.at(l)
				s14, d14, s23, d23 := z1+z4, z1-z4, z2+z3, z2-z3
				a1, b1 := z0+scale(cos5, s14)+scale(cos25, s23), scale(sin5, d14)+scale(sin25, d23)
				a2, b2 := z0+scale(cos25, s14)+scale(cos5, s23), scale(sin25, d14)-scale(sin5, d23)
				e0.set(l, z0+s14+s23)
				e1.set(l, mulConj(plusI(a1, b1), w1))
				e2.set(l, mulConj(plusI(a2, b2), w2))
				e3.set(l, mulConj(minusI(a2, b2), w3))
				e4.set(l, mulConj(minusI(a1, b1), w4))
			}
		}
	}
}
