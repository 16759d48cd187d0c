package dct

// oddRadix holds the passes for any odd radix up to maxRadix, in plain Go.
type oddRadix struct {
	r        int
	cos, sin [maxRadix/2 + 1][maxRadix/2 + 1]float64 // of 2πpq/r
}

func oddButterfliesGo(r int) butterflies {
	o := &oddRadix{r: r}
	for p := 1; p <= r/2; p++ {
		for q := 1; q <= r/2; q++ {
			w := root(int64(p*q%r), int64(r))
			o.cos[p][q], o.sin[p][q] = real(w), -imag(w)
		}
	}
	return butterflies{o.forward, o.backward}
}

func (o *oddRadix) forward(z []element, w []complex128, leg, count int, _ *byte) {
	for block := 0; len(w) > 0; block, w = block+o.r*leg, w[o.r-1:] {
		o.twiddle(forward, z[block:], w, leg, count)
		o.dft(forward, z[block:], leg, count)
	}
}

func (o *oddRadix) backward(z []element, w []complex128, leg, count int, _ *byte) {
	for block := 0; len(w) > 0; block, w = block+o.r*leg, w[o.r-1:] {
		o.dft(backward, z[block:], leg, count)
		o.twiddle(backward, z[block:], w, leg, count)
	}
}

// twiddle multiplies each leg but the first by its twiddle or, going backward, by the conjugate.
func (o *oddRadix) twiddle(dir direction, z []element, w []complex128, leg, count int) {
	for p, wp := range w[:o.r-1] {
		for j := range count {
			z[(p+1)*leg+j].multiply(dir, wp)
		}
	}
}

// dft transforms across the legs of one block. Legs p and r−p share their cosines
// and, but for the sign, their sines.
func (o *oddRadix) dft(dir direction, z []element, leg, count int) {
	var sum, diff [maxRadix/2 + 1]complex128
	half := min(o.r/2, maxRadix/2)
	for j := range count {
		for l := range lanes {
			first := z[j].at(l)
			total := first
			for p := 1; p <= half; p++ {
				a, b := z[j+p*leg].at(l), z[j+(o.r-p)*leg].at(l)
				if dir == backward { // read backwards, the legs have the conjugate transform
					a, b = b, a
				}
				sum[p], diff[p] = a+b, a-b
				total += a + b
			}
			z[j].set(l, total)
			for q := 1; q <= half; q++ {
				a, b := first, complex128(0)
				for p := 1; p <= half; p++ {
					a += scale(o.cos[q][p], sum[p])
					b += scale(o.sin[q][p], diff[p])
				}
				z[j+q*leg].set(l, minusI(a, b))
				z[j+(o.r-q)*leg].set(l, plusI(a, b))
			}
		}
	}
}
