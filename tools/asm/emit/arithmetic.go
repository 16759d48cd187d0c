package emit

import (
	"github.com/mmcloughlin/avo/operand"

	"github.com/warmstart/warmstart/tools/asm/neon"
)

// The operations here work lane by lane. Those with a result put it in new
// registers and leave their operands as they were.

// binary returns a op b.
func (t Type) binary(onX86 func(...operand.Op), onArm neon.Op, a Vector, b Operand) Vector {
	if x86 != nil {
		v := newVector()
		onX86(b.x86Operand(), a.x86, v.x86)
		return v
	}
	return t.armResult(onArm, armHalves(a), armHalves(b), 0)
}

func (t Type) armResult(op neon.Op, n, m [2]neon.Reg, lane int) Vector {
	v := newUniform()
	arm.OpLane(op, int(t), v.halves[0], n[0], m[0], lane)
	if n[0] != n[1] || m[0] != m[1] {
		v.halves[1] = arm.Vector()
		arm.OpLane(op, int(t), v.halves[1], n[1], m[1], lane)
	}
	return v
}

func (t Type) armUpdate(op neon.Op, v Vector, n, m [2]neon.Reg, lane int) {
	for i, d := range v.updated() {
		arm.OpLane(op, int(t), d, n[i], m[i], lane)
	}
}

// update sets a to a op b.
func (t Type) update(onX86 func(...operand.Op), onArm neon.Op, a Vector, b Operand) {
	if x86 != nil {
		onX86(b.x86Operand(), a.x86, a.x86)
	} else {
		t.armUpdate(onArm, a, a.halves, armHalves(b), 0)
	}
}

// armProduct picks the instruction for a product, and its operands.
func armProduct(whole, byLane neon.Op, a, b Vector) (op neon.Op, n, m [2]neon.Reg, lane int) {
	if a.factor != 0 {
		a, b = b, a
	}
	if b.factor != 0 {
		return byLane, armHalves(a), b.halves, b.lane
	}
	return whole, a.halves, b.halves, 0
}

// Add returns a + b.
func (t Type) Add(a Vector, b Operand) Vector {
	return t.binary(pick(t, x86.VADDPS, x86.VADDPD), neon.FADD, a, b)
}

// AddTo adds b to sum.
func (t Type) AddTo(sum Vector, b Operand) {
	t.update(pick(t, x86.VADDPS, x86.VADDPD), neon.FADD, sum, b)
}

// Sub returns a − b.
func (t Type) Sub(a Vector, b Operand) Vector {
	return t.binary(pick(t, x86.VSUBPS, x86.VSUBPD), neon.FSUB, a, b)
}

// SumDiff returns a + b and a − b.
func (t Type) SumDiff(a Vector, b Operand) (sum, diff Vector) {
	if arm != nil {
		b = b.armVector() // loaded once
	}
	return t.Add(a, b), t.Sub(a, b)
}

// Mul returns a·b.
func (t Type) Mul(a Vector, b Operand) Vector {
	if arm != nil {
		return t.armResult(armProduct(neon.FMUL, neon.FMULLane, a, b.armVector()))
	}
	return t.binary(pick(t, x86.VMULPS, x86.VMULPD), neon.FMUL, a, b)
}

// Div returns a/b.
func (t Type) Div(a Vector, b Operand) Vector {
	return t.binary(pick(t, x86.VDIVPS, x86.VDIVPD), neon.FDIV, a, b)
}

func (t Type) fused(onX86 func(...operand.Op), whole, byLane neon.Op, sum, a Vector, b Operand) {
	if x86 != nil {
		onX86(b.x86Operand(), a.x86, sum.x86)
		return
	}
	op, n, m, lane := armProduct(whole, byLane, a, b.armVector())
	t.armUpdate(op, sum, n, m, lane)
}

// AddProduct adds a·b to sum, with one rounding.
func (t Type) AddProduct(sum, a Vector, b Operand) {
	t.fused(pick(t, x86.VFMADD231PS, x86.VFMADD231PD), neon.FMLA, neon.FMLALane, sum, a, b)
}

// SubProduct takes a·b from sum, with one rounding.
func (t Type) SubProduct(sum, a Vector, b Operand) {
	t.fused(pick(t, x86.VFNMADD231PS, x86.VFNMADD231PD), neon.FMLS, neon.FMLSLane, sum, a, b)
}

// SubFromProduct sets c to a·b − c, with one rounding. NEON takes two steps.
func (t Type) SubFromProduct(c, a Vector, b Operand) {
	if arm != nil {
		t.armUpdate(neon.FNEG, c, c.halves, c.halves, 0)
	}
	t.fused(pick(t, x86.VFMSUB231PS, x86.VFMSUB231PD), neon.FMLA, neon.FMLALane, c, a, b)
}

// MulAdd returns a·b + c, with one rounding, and uses up a.
func (t Type) MulAdd(a, b Vector, c Mem) Vector {
	if x86 != nil {
		pick(t, x86.VFMADD213PS, x86.VFMADD213PD)(c.x86Operand(), b.x86, a.x86)
		return a
	}
	sum := Copy(c)
	t.AddProduct(sum, a, b)
	return sum
}

// Max returns the greater of a and b, or b where a is NaN.
func (t Type) Max(a Vector, b Operand) Vector {
	return t.binary(pick(t, x86.VMAXPS, x86.VMAXPD), neon.FMAXNM, a, b)
}

// Abs returns |a|.
func (t Type) Abs(a Vector) Vector {
	if arm != nil {
		return t.binary(nil, neon.FABS, a, a)
	}
	return And(a, t.Uniform(1<<(8*t-1)-1))
}

// NoLess returns a mask: all bits are set in the lanes where a ≥ b, and none elsewhere.
func (t Type) NoLess(a Vector, b Operand) Vector {
	const greaterOrEqual = 13
	onX86 := func(o ...operand.Op) { pick(t, x86.VCMPPS, x86.VCMPPD)(operand.U8(greaterOrEqual), o[0], o[1], o[2]) }
	return t.binary(onX86, neon.FCMGE, a, b)
}

// And returns a & b.
func And(a Vector, b Operand) Vector { return F32.binary(x86.VANDPS, neon.AND, a, b) }

// Or returns a | b.
func Or(a Vector, b Operand) Vector { return F32.binary(x86.VORPS, neon.ORR, a, b) }

// Xor returns a ^ b.
func Xor(a Vector, b Operand) Vector { return F32.binary(x86.VXORPS, neon.EOR, a, b) }

// AndNot returns a &^ b.
func AndNot(a, b Vector) Vector {
	return F32.binary(func(o ...operand.Op) { x86.VANDNPS(o[1], o[0], o[2]) }, neon.BIC, a, b)
}

// ShiftLeft returns a << b, for integers. b is less than the bits of a lane.
func (t Type) ShiftLeft(a Vector, b Operand) Vector {
	return t.binary(pick(t, x86.VPSLLVD, x86.VPSLLVQ), neon.USHL, a, b)
}

// MinUint32 returns the lesser of a and b.
func MinUint32(a Vector, b Operand) Vector { return F32.binary(x86.VPMINUD, neon.UMIN, a, b) }

// MaxUint32 returns the greater of a and b.
func MaxUint32(a Vector, b Operand) Vector { return F32.binary(x86.VPMAXUD, neon.UMAX, a, b) }

// Count adds 1 to the int32s of counts in the lanes of a mask.
func Count(counts, mask Vector) { F32.update(x86.VPSUBD, neon.SUB, counts, mask) }

// Int32ToFloat returns the int32s of a as float32s.
func Int32ToFloat(a Vector) Vector {
	return F32.binary(func(o ...operand.Op) { x86.VCVTDQ2PS(o[1:]...) }, neon.SCVTF, a, a)
}
