package dct

// signTable holds the four signs that each four bits stand for. Multiplying by
// them is quicker than flipping bits, which needs the integer registers.
var signTable = func() (table [1 << lanes][lanes]float64) {
	for bits := range table {
		for l := range lanes {
			table[bits][l] = float64(1 - 2*(bits>>l&1))
		}
	}
	return table
}()

func signsOf(bits uint8) (low, high *[lanes]float64) { return &signTable[bits&15], &signTable[bits>>4] }

// setSigned sets e to v, negated where signs has a bit set.
func (e *element) setSigned(v *element, signs uint8) {
	s, t := signsOf(signs)
	e[0], e[1], e[2], e[3] = s[0]*v[0], s[1]*v[1], s[2]*v[2], s[3]*v[3]
	e[4], e[5], e[6], e[7] = t[0]*v[4], t[1]*v[5], t[2]*v[6], t[3]*v[7]
}

// foldGo puts the even lines of x in even, and the odd lines in odd with all
// their values in reverse order.
func foldGo(even, odd []element, x []float64, signs []uint8) {
	for i := range even {
		pair := (*[2 * lineLen]float64)(x[2*lineLen*i:])
		even[i].setSigned((*element)(pair[:]), signs[2*i])
		e, v := &odd[len(odd)-1-i], pair[lineLen:]
		s, t := signsOf(signs[2*i+1])
		e[7], e[6], e[5], e[4] = s[0]*v[0], s[1]*v[1], s[2]*v[2], s[3]*v[3]
		e[3], e[2], e[1], e[0] = t[0]*v[4], t[1]*v[5], t[2]*v[6], t[3]*v[7]
	}
}

// unfoldGo is the inverse of foldGo.
func unfoldGo(even, odd []element, x []float64, signs []uint8) {
	for i := range even {
		pair := (*[2 * lineLen]float64)(x[2*lineLen*i:])
		(*element)(pair[:]).setSigned(&even[i], signs[2*i])
		e, v := &odd[len(odd)-1-i], pair[lineLen:]
		s, t := signsOf(signs[2*i+1])
		v[0], v[1], v[2], v[3] = s[0]*e[7], s[1]*e[6], s[2]*e[5], s[3]*e[4]
		v[4], v[5], v[6], v[7] = t[0]*e[3], t[1]*e[2], t[2]*e[1], t[3]*e[0]
	}
}

// gatherGo sets sums to the values of the taps.
func gatherGo(sums []float64, z []element, taps []tap) {
	for i := range taps {
		t := &taps[i]
		w, a, b := &t.w, &z[t.a], &z[t.b]
		fromA := (w[0]*a[4] + w[1]*a[5] + w[2]*a[6] + w[3]*a[7]) + (w[4]*a[0] + w[5]*a[1] + w[6]*a[2] + w[7]*a[3])
		fromB := (w[0]*b[0] + w[1]*b[1] + w[2]*b[2] + w[3]*b[3]) + (w[4]*b[4] + w[5]*b[5] + w[6]*b[6] + w[7]*b[7])
		sums[i] = t.sin*fromA + t.cos*fromB
	}
}

// scatterGo adds to z the transpose of gatherGo, applied to sums.
func scatterGo(sums []float64, z []element, taps []tap) {
	for i := range taps {
		t := &taps[i]
		a, b := &z[t.a], &z[t.b]
		sin, cos := t.sin*sums[i], t.cos*sums[i]
		for l := range lanes {
			re, im := t.w[l], t.w[lanes+l]
			a[l] += sin * im
			a[lanes+l] += sin * re
			b[l] += cos * re
			b[lanes+l] += cos * im
		}
	}
}

// filterGo multiplies the lanes of each element by its matrix.
func filterGo(z []element, h []toeplitz) {
	for i := range z {
		e, t := &z[i], &h[i]
		z0, z1, z2, z3 := e.at(0), e.at(1), e.at(2), e.at(3)
		for l := range lanes {
			e.set(l, (t.at(l+3)*z0+t.at(l+2)*z1)+(t.at(l+1)*z2+t.at(l)*z3))
		}
	}
}
