// Command bm3d generates the AVX2 kernels of internal/bm3d. Each does what its
// Go twin there does, and the twin's comment is its specification.
package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo is meant to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // likewise
	"github.com/mmcloughlin/avo/reg"
)

// These mirror the constants of internal/bm3d, whose tests fail if they differ.
const (
	block    = 8
	batch    = 8
	lanes    = 32
	pitch    = 400
	cellRows = 4
	maxLevel = 5
)

// Sizes in bytes.
const (
	floatBytes  = 4
	vectorBytes = 32
	blockBytes  = block * vectorBytes
)

type vector = reg.VecVirtual

func main() {
	ConstraintExpr("!purego")
	splitFour()
	cellSums()
	keepBest()
	analyse()
	synthesise()
	for _, t := range []transform{dct, bior15} {
		gather(t)
		scatter(t)
	}
	shrink("threshold", false)
	shrink("wiener", true)
	narrow()
	widen()
	elementwise("add", VADDPS)
	elementwise("divide", VDIVPS)
	correlate()
	Generate()
}

// kernel starts a function.
func kernel(name, signature string) {
	TEXT(name+"AVX2", NOSPLIT, signature)
	Pragma("noescape")
}

func finish() {
	VZEROUPPER()
	RET()
}

func argument(name string) reg.Register { return Load(Param(name), GP64()) }

func length(name string) reg.Register { return Load(Param(name).Len(), GP64()) }

// pointer and slice return the memory that an argument refers to.
func pointer(name string) Mem { return Mem{Base: argument(name)} }

func slice(name string) Mem { return Mem{Base: Load(Param(name).Base(), GP64())} }

func clone(r reg.Register) reg.Register {
	c := GP64()
	MOVQ(r, c)
	return c
}

func advance(m Mem, bytes int) { ADDQ(I32(bytes), m.Base) }

// repeat runs body, then takes by from n, and goes on while n is positive.
func repeat(label string, n reg.Register, by int, body func()) {
	Label(label)
	body()
	SUBQ(I32(by), n)
	JG(LabelRef(label))
}

func load(m Op) vector {
	v := YMM()
	VMOVUPS(m, v)
	return v
}

func broadcast(m Op) vector {
	v := YMM()
	VBROADCASTSS(m, v)
	return v
}

func zero() vector {
	v := YMM()
	VXORPS(v, v, v)
	return v
}

// apply returns a op b in a new register.
func apply(op func(...Op), a vector, b Op) vector {
	v := YMM()
	op(b, a, v)
	return v
}

func sumDiff(a vector, b Op) (sum, diff vector) { return apply(VADDPS, a, b), apply(VSUBPS, a, b) }

// plusMinus returns a + k·b and a − k·b, and uses up a.
func plusMinus(a vector, k Op, b vector) (plus, minus vector) {
	plus = load(a)
	VFMADD231PS(k, b, plus)
	VFNMADD231PS(k, b, a)
	return plus, a
}

var tables = map[string]Mem{}

// table returns read-only words, which are emitted once for each name.
func table(name string, words ...uint32) Mem {
	if _, ok := tables[name]; !ok {
		tables[name] = GLOBL(name, RODATA|NOPTR)
		for i, w := range words {
			DATA(floatBytes*i, U32(w))
		}
	}
	return tables[name]
}

// splat returns a vector in memory with the same bits in every lane.
func splat(bits uint32) Mem {
	return table(fmt.Sprintf("splat%08x", bits), bits, bits, bits, bits, bits, bits, bits, bits)
}

func constant(x float64) Mem { return splat(math.Float32bits(float32(x))) }
