package walsh

import "unsafe"

// kernels is one set of the inner loops. Those in plain Go define what each does.
type kernels struct {
	// flip sets z to x, negated where signs has a bit set. The three have one
	// length, and z may be x.
	flip func(z, x []quad, signs []uint16)
	// A pass of radix r cuts z into blocks of r legs, each of leg quads, and
	// applies the transform of length r across the legs of each block.
	radix2, radix8 func(z []quad, leg int)
}

func goKernels() kernels { return kernels{flipGo, radix2Go, radix8Go} }

// quadsOf returns x's memory as quads.
func quadsOf(x []float64) []quad { return unsafe.Slice((*quad)(x), len(x)/lanes) }

// signTable holds the signs that each four bits stand for.
var signTable = func() (table [1 << lanes]quad) {
	for i := range table {
		for l := range lanes {
			table[i][l] = float64(1 - 2*(i>>l&1))
		}
	}
	return table
}()

func flipGo(z, x []quad, signs []uint16) {
	for i := range z {
		to, from, s := &z[i], &x[i], &signTable[signs[i]&15]
		to[0], to[1], to[2], to[3] = s[0]*from[0], s[1]*from[1], s[2]*from[2], s[3]*from[3]
	}
}

func radix2Go(z []quad, leg int) {
	for ; len(z) > 0; z = z[2*leg:] {
		for j := range leg {
			a, b := &z[j], &z[j+leg]
			for l := range lanes {
				a[l], b[l] = a[l]+b[l], a[l]-b[l]
			}
		}
	}
}

func radix8Go(z []quad, leg int) {
	for ; len(z) > 0; z = z[8*leg:] {
		for j := range leg {
			z0, z1, z2, z3 := &z[j], &z[j+leg], &z[j+2*leg], &z[j+3*leg]
			z4, z5, z6, z7 := &z[j+4*leg], &z[j+5*leg], &z[j+6*leg], &z[j+7*leg]
			for l := range lanes {
				a, b, c, d := z0[l]+z1[l], z0[l]-z1[l], z2[l]+z3[l], z2[l]-z3[l]
				e, f, g, h := z4[l]+z5[l], z4[l]-z5[l], z6[l]+z7[l], z6[l]-z7[l]
				a, b, c, d = a+c, b+d, a-c, b-d
				e, f, g, h = e+g, f+h, e-g, f-h
				z0[l], z1[l], z2[l], z3[l] = a+e, b+f, c+g, d+h
				z4[l], z5[l], z6[l], z7[l] = a-e, b-f, c-g, d-h
			}
		}
	}
}
