package dct

// A dft transforms across the legs of the butterfly that z starts with.
type dft func(dir direction, z []element, leg int)

// dfts holds one for each radix.
var dfts = [maxRadix + 1]dft{2: radix2, 3: oddRadix(3), 4: radix4, 5: oddRadix(5), 7: oddRadix(7), 11: oddRadix(11), 13: oddRadix(13)}

func passGo(dir direction) pass {
	return func(z []element, w []complex128, r, leg, count int, _ *byte) {
		for block := 0; len(w) > 0; block, w = block+r*leg, w[r-1:] {
			for j := block; j < block+count; j++ {
				if dir == backward {
					dfts[r](dir, z[j:], leg)
				}
				for p, wp := range w[:r-1] {
					z[j+(p+1)*leg].multiply(dir, wp)
				}
				if dir == forward {
					dfts[r](dir, z[j:], leg)
				}
			}
		}
	}
}

func radix2(_ direction, z []element, leg int) {
	a, b := &z[0], &z[leg]
	for i := range a {
		a[i], b[i] = a[i]+b[i], a[i]-b[i]
	}
}

func radix4(dir direction, z []element, leg int) {
	a, b, c, d := &z[0], &z[leg], &z[2*leg], &z[3*leg]
	if dir == forward {
		dft4(a, b, c, d, a, b, c, d)
	} else {
		dft4(a, d, c, b, a, b, c, d)
	}
}

// dft4 sets the first four elements to the transform of the last four.
func dft4(e0, e1, e2, e3, z0, z1, z2, z3 *element) {
	for l := range lanes {
		s02, d02, s13, d13 := z0.at(l)+z2.at(l), z0.at(l)-z2.at(l), z1.at(l)+z3.at(l), z1.at(l)-z3.at(l)
		e0.set(l, s02+s13)
		e1.set(l, minusI(d02, d13))
		e2.set(l, s02-s13)
		e3.set(l, plusI(d02, d13))
	}
}

// oddRadix returns the dft of any odd radix up to maxRadix. Legs p and r−p share
// their cosines and, but for the sign, their sines.
func oddRadix(r int) dft {
	var cos, sin [maxRadix/2 + 1][maxRadix/2 + 1]float64 // of 2πpq/r
	half := min(r/2, maxRadix/2)
	for p := 1; p <= half; p++ {
		for q := 1; q <= half; q++ {
			w := root(int64(p*q%r), int64(r))
			cos[p][q], sin[p][q] = real(w), -imag(w)
		}
	}
	return func(dir direction, z []element, leg int) {
		var sum, diff [maxRadix/2 + 1]complex128
		for l := range lanes {
			first := z[0].at(l)
			total := first
			for p := 1; p <= half; p++ {
				a, b := z[p*leg].at(l), z[(r-p)*leg].at(l)
				if dir == backward { // read backwards, the legs have the conjugate transform
					a, b = b, a
				}
				sum[p], diff[p] = a+b, a-b
				total += a + b
			}
			z[0].set(l, total)
			for q := 1; q <= half; q++ {
				a, b := first, complex128(0)
				for p := 1; p <= half; p++ {
					a += scale(cos[q][p], sum[p])
					b += scale(sin[q][p], diff[p])
				}
				z[q*leg].set(l, minusI(a, b))
				z[(r-q)*leg].set(l, plusI(a, b))
			}
		}
	}
}
