package emit

import (
	"github.com/mmcloughlin/avo/operand"

	"github.com/warmstart/warmstart/tools/asm/neon"
)

// The operations here move numbers between lanes.

// LoadHalves returns the 16 bytes at low, and then the 16 at high.
func LoadHalves(low, high Mem) Vector {
	v := newVector()
	if x86 != nil {
		x86.VMOVUPS(low.x86Operand(), v.x86.AsX())
		x86.VINSERTF128(operand.U8(1), high.x86Operand(), v.x86, v.x86)
	} else {
		loadRegister("FMOVQ", low, v.halves[0])
		loadRegister("FMOVQ", high, v.halves[1])
	}
	return v
}

// Interleave takes lanes from a and b in turn, within each half. For F64 it
// returns a₀b₀a₂b₂ and a₁b₁a₃b₃.
func (t Type) Interleave(a, b Vector) (first, second Vector) {
	return t.binary(pick(t, x86.VUNPCKLPS, x86.VUNPCKLPD), neon.ZIP1, a, b),
		t.binary(pick(t, x86.VUNPCKHPS, x86.VUNPCKHPD), neon.ZIP2, a, b)
}

// Reverse64 returns the four float64s of a in reverse order.
func Reverse64(a Vector) Vector {
	if x86 != nil {
		v := newVector()
		x86.VPERMPD(operand.U8(0b00_01_10_11), a.x86, v.x86)
		return v
	}
	h := armHalves(a)
	h[0], h[1] = h[1], h[0]
	return F64.armResult(neon.EXT8, h, h, 0)
}

// StoreSum writes the sum of v's lanes at m. It adds the high half to the low
// one until one number is left.
func (t Type) StoreSum(v Vector, m Mem) {
	if arm != nil {
		sum, h := arm.Vector(), armHalves(v)
		arm.Op(neon.FADD, int(t), sum, h[0], h[1])
		if t == F32 {
			high := arm.Vector()
			arm.Op(neon.EXT8, 0, high, sum, sum)
			arm.Op(neon.FADD, int(t), sum, sum, high)
		}
		arm.Op(neon.FADDP, int(t), sum, sum, sum)
		storeRegister(pick(t, "FMOVS", "FMOVD"), sum, m)
		return
	}
	add, sum, high := pick(t, x86.VADDPS, x86.VADDPD), x86.XMM(), x86.XMM()
	x86.VEXTRACTF128(operand.U8(1), v.x86, sum)
	add(sum, v.x86.AsX(), sum)
	x86.VUNPCKHPD(sum, sum, high)
	add(high, sum, sum)
	if t == F32 {
		x86.VMOVSHDUP(sum, high)
		add(high, sum, sum)
	}
	pick(t, x86.VMOVSS, x86.VMOVSD)(sum, m.x86Operand())
}
