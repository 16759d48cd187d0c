package emit

import (
	"math/bits"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/warmstart/warmstart/tools/asm/neon"
)

// An Int is a register of 64 bits, for a count or an address. amd64 has 15.
type Int struct {
	x86 reg.Register
	arm neon.Reg
}

// A Const is a number of at most 32 bits that is known when the kernel is written.
type Const int

// A Scalar is an Int or a Const.
type Scalar interface {
	x86Operand() operand.Op
	armOperand() (format string, arg any)
}

func (r Int) x86Operand() operand.Op   { return r.x86 }
func (c Const) x86Operand() operand.Op { return operand.I32(c) }

func (r Int) armOperand() (string, any)   { return "R%d", r.arm }
func (c Const) armOperand() (string, any) { return "$%d", int(c) }

func newInt() Int {
	if x86 != nil {
		return Int{x86: x86.GP64()}
	}
	return Int{arm: arm.General()}
}

// NewInt returns a new register that holds s.
func NewInt(s Scalar) Int {
	r := newInt()
	r.Set(s)
	return r
}

// Set sets r to s.
func (r Int) Set(s Scalar) {
	if x86 != nil {
		x86.MOVQ(s.x86Operand(), r.x86)
	} else if from, ok := s.(Int); ok {
		arm.Move(r.arm, from.arm)
	} else {
		arm.Emit("MOVD $%d, R%d", s, neon.Out(r.arm))
	}
}

func (r Int) update(onX86 func(s, r operand.Op), onArm string, s Scalar) {
	if x86 != nil {
		onX86(s.x86Operand(), r.x86)
		return
	}
	format, arg := s.armOperand()
	arm.Emit(onArm+" "+format+", R%d", arg, neon.InOut(r.arm))
}

// Add adds s to r.
func (r Int) Add(s Scalar) { r.update(x86.ADDQ, "ADD", s) }

// Sub takes s from r.
func (r Int) Sub(s Scalar) { r.update(x86.SUBQ, "SUB", s) }

// And clears the bits of r that s lacks.
func (r Int) And(s Scalar) { r.update(x86.ANDQ, "AND", s) }

// ShiftRight divides r, which is not negative, by 2ⁿ.
func (r Int) ShiftRight(n int) {
	r.update(func(_, r operand.Op) { x86.SHRQ(operand.U8(n), r) }, "LSR", Const(n))
}

// Times returns r·factor in a new register.
func (r Int) Times(factor int) Int {
	shift, isShift := bits.TrailingZeros(uint(factor)), bits.OnesCount(uint(factor)) == 1
	product := newInt()
	switch {
	case x86 != nil && isShift:
		product.Set(r)
		x86.SHLQ(operand.U8(shift), product.x86)
	case x86 != nil:
		x86.IMUL3Q(operand.I32(factor), r.x86, product.x86)
	case isShift:
		arm.Emit("LSL $%d, R%d, R%d", shift, r.arm, neon.Out(product.arm))
	default:
		arm.Emit("MUL R%d, R%d, R%d", NewInt(Const(factor)).arm, r.arm, neon.Out(product.arm))
	}
	return product
}

// LoadInt32 returns the int32 at m.
func LoadInt32(m Mem) Int { return loadInt(x86.MOVLQSX, "MOVW", m) }

func loadInt(onX86 func(m, r operand.Op), onArm string, m Mem) Int {
	r := newInt()
	if x86 != nil {
		onX86(m.x86Operand(), r.x86)
	} else {
		format, args := m.armOperand()
		arm.Emit(onArm+" "+format+", R%d", append(args, neon.Out(r.arm))...)
	}
	return r
}
