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
	var v [maxRadix]element
	for block := 0; len(w) > 0; block, w = block+o.r*leg, w[o.r-1:] {
		for j := block; j < block+count; j++ {
			v[0] = z[j]
			for p, wp := range w[:o.r-1] {
				from, to := &z[j+(p+1)*leg], &v[p+1]
				for l := range lanes {
					to.set(l, from.at(l)*wp)
				}
			}
			o.dft(&v)
			for q := range o.r {
				z[j+q*leg] = v[q]
			}
		}
	}
}

func (o *oddRadix) backward(z []element, w []complex128, leg, count int, _ *byte) {
	var v [maxRadix]element
	for block := 0; len(w) > 0; block, w = block+o.r*leg, w[o.r-1:] {
		for j := block; j < block+count; j++ {
			for q := range o.r {
				v[q] = z[j+q*leg]
			}
			o.dft(&v) // read backwards, it is the conjugate transform
			z[j] = v[0]
			for p, wp := range w[:o.r-1] {
				from, to := &v[o.r-1-p], &z[j+(p+1)*leg]
				for l := range lanes {
					to.set(l, mulConj(from.at(l), wp))
				}
			}
		}
	}
}

// dft transforms the first r elements of v. Legs p and r−p share their cosines
// and, but for the sign, their sines.
func (o *oddRadix) dft(v *[maxRadix]element) {
	var sum, diff [maxRadix/2 + 1]complex128
	half := min(o.r/2, maxRadix/2)
	for l := range lanes {
		first := v[0].at(l)
		total := first
		for p := 1; p <= half; p++ {
			a, b := v[p].at(l), v[o.r-p].at(l)
			sum[p], diff[p] = a+b, a-b
			total += a + b
		}
		v[0].set(l, total)
		for q := 1; q <= half; q++ {
			cos, sin := &o.cos[q], &o.sin[q]
			a, b := first, complex128(0)
			for p := 1; p <= half; p++ {
				a += scale(cos[p], sum[p])
				b += scale(sin[p], diff[p])
			}
			v[q].set(l, minusI(a, b))
			v[o.r-q].set(l, plusI(a, b))
		}
	}
}
