package emit

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/warmstart/warmstart/tools/asm/neon"
)

// A Type is the size in bytes of a Vector's lanes.
type Type int

// The lanes hold float32 or float64, or integers of those sizes.
const (
	F32 Type = 4
	F64 Type = 8
)

const halfBytes = 16

// VectorBytes returns the size of a Vector.
func VectorBytes() int {
	if For(AVX512) {
		return 64
	}
	return 32
}

// Lanes returns the number of lanes in a Vector.
func (t Type) Lanes() int { return VectorBytes() / int(t) }

func pick[T any](t Type, single, double T) T {
	if t == F32 {
		return single
	}
	return double
}

// A Vector is a value in registers.
//
// One that comes from Broadcast, Factors, Uniform or Constant, or is computed
// from such alone, takes a single NEON register and cannot be updated in place.
// Writable makes one that can.
type Vector struct {
	x86    reg.VecVirtual
	halves [2]neon.Reg
	factor Type // unless 0, the value is that of one lane of the register
	lane   int
}

// An Operand is a Vector, or a Mem from which to load one.
type Operand interface {
	x86Operand() operand.Op
	armVector() Vector
}

func (v Vector) x86Operand() operand.Op { return v.x86 }

func (v Vector) armVector() Vector { return v }

func (m Mem) armVector() Vector { return Load(m) }

func newVector() Vector {
	switch file.target {
	case AVX2:
		return Vector{x86: x86.YMM()}
	case AVX512:
		return Vector{x86: x86.ZMM()}
	}
	return Vector{halves: [2]neon.Reg{arm.Vector(), arm.Vector()}}
}

func newUniform() Vector {
	if x86 != nil {
		return newVector()
	}
	r := arm.Vector()
	return Vector{halves: [2]neon.Reg{r, r}}
}

func (v Vector) isUniform() bool { return v.halves[0] == v.halves[1] }

// armHalves returns registers that hold the low and the high half of o.
func armHalves(o Operand) [2]neon.Reg {
	v := o.armVector()
	if v.factor == 0 {
		return v.halves
	}
	all := newUniform()
	arm.Emit(pick(v.factor, "VDUP V%d.S[%d], V%d.S4", "VDUP V%d.D[%d], V%d.D2"), v.halves[0], v.lane, neon.Out(all.halves[0]))
	return all.halves
}

// Writable returns v in a form that can be updated in place, and uses up v.
func Writable(v Vector) Vector {
	if arm != nil && v.isUniform() {
		return Copy(v)
	}
	return v
}

// updated returns the halves of a Vector that is to be updated.
func (v Vector) updated() [2]neon.Reg {
	if v.isUniform() {
		panic("emit: a Vector with equal lanes cannot be updated in place; see Writable")
	}
	return v.halves
}

// fitsPair reports whether one NEON instruction can move both halves at m.
func (m Mem) fitsPair() bool { return m.offset%halfBytes == 0 && -1024 <= m.offset && m.offset < 1024 }

func loadRegister(mnemonic string, m Mem, r neon.Reg) {
	format, args := m.armOperand()
	arm.Emit(mnemonic+" "+format+", F%d", append(args, neon.Out(r))...)
}

func storeRegister(mnemonic string, r neon.Reg, m Mem) {
	format, args := m.armOperand()
	arm.Emit(mnemonic+" F%d, "+format, append([]any{r}, args...)...)
}

// Load returns the Vector at m, which need not be aligned.
func Load(m Mem) Vector {
	if arm != nil && m.uniform {
		v := newUniform()
		loadRegister("FMOVQ", m, v.halves[0])
		return v
	}
	return Copy(m)
}

// Copy returns o in new registers.
func Copy(o Operand) Vector {
	v := newVector()
	v.Set(o)
	return v
}

// Set overwrites v. It is how a value is carried around a loop or out of a branch.
func (v Vector) Set(o Operand) {
	if x86 != nil {
		x86.VMOVUPS(o.x86Operand(), v.x86)
		return
	}
	to := v.updated()
	switch m, inMemory := o.(Mem); {
	case !inMemory:
		for i, from := range armHalves(o) {
			arm.Move(to[i], from)
		}
	case m.fitsPair():
		arm.Emit("FLDPQ %d(R%d), (F%d, F%d)", m.offset, m.armBase(), neon.Out(to[0]), neon.Out(to[1]))
	default:
		loadRegister("FMOVQ", m, to[0])
		loadRegister("FMOVQ", m.Offset(halfBytes), to[1])
	}
}

// Store writes v at m, which need not be aligned.
func Store(v Vector, m Mem) {
	if x86 != nil {
		x86.VMOVUPS(v.x86, m.x86Operand())
		return
	}
	if from := armHalves(v); m.fitsPair() {
		arm.Emit("FSTPQ (F%d, F%d), %d(R%d)", from[0], from[1], m.offset, m.armBase())
	} else {
		storeRegister("FMOVQ", from[0], m)
		storeRegister("FMOVQ", from[1], m.Offset(halfBytes))
	}
}

// Zero returns a new Vector of zeros.
func Zero() Vector {
	v := newVector()
	if x86 != nil {
		x86.VXORPS(v.x86, v.x86, v.x86)
		return v
	}
	for _, half := range v.halves {
		arm.Emit("VMOVI $0, V%d.B16", neon.Out(half))
	}
	return v
}

// Broadcast returns the number at m in every lane.
func (t Type) Broadcast(m Mem) Vector {
	v := newUniform()
	switch {
	case x86 != nil:
		pick(t, x86.VBROADCASTSS, x86.VBROADCASTSD)(m.x86Operand(), v.x86)
	case m.arg != "":
		v.halves = armHalves(t.Factors(m, 1)(0))
	default:
		arm.Emit(pick(t, "VLD1R (R%d), [V%d.S4]", "VLD1R (R%d), [V%d.D2]"), m.armAddress(), neon.Out(v.halves[0]))
	}
	return v
}

// Broadcast16 returns the 16 bits at m, repeated over a Vector.
func Broadcast16(m Mem) Vector {
	v := newUniform()
	if x86 != nil {
		x86.VPBROADCASTW(m.x86Operand(), v.x86)
	} else {
		arm.Emit("VLD1R (R%d), [V%d.H8]", m.armAddress(), neon.Out(v.halves[0]))
	}
	return v
}

// Factors returns a function that gives Broadcast of any of the n numbers from
// m on. It suits numbers to multiply by, which NEON loads several at a time and
// uses where they lie. A number may be loaded at the first call that needs it or
// a neighbour, so make all calls in one stretch of code, without moving m.
func (t Type) Factors(m Mem, n int) func(i int) Vector {
	if x86 != nil {
		return func(i int) Vector { return t.Broadcast(m.Offset(i * int(t))) }
	}
	loaded := map[int]Vector{}
	return func(i int) Vector {
		first, mnemonic := i-i%(halfBytes/int(t)), "FMOVQ"
		if first+halfBytes/int(t) > n { // a whole register would read too far
			first, mnemonic = i, pick(t, "FMOVS", "FMOVD")
		}
		v, ok := loaded[first]
		if !ok {
			v = newUniform()
			loadRegister(mnemonic, m.Offset(first*int(t)), v.halves[0])
			loaded[first] = v
		}
		v.factor, v.lane = t, i-first
		return v
	}
}
