package emit

import (
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"

	"github.com/warmstart/warmstart/tools/asm/neon"
)

// A Mem is a place in memory. Mem{Base: r} is the place that r points at.
type Mem struct {
	Base          Int
	index         Int
	scale, offset int
	table, arg    string // one of these may stand in for Base
	uniform       bool   // all its lanes are equal
}

// Offset returns the place so many bytes further on.
func (m Mem) Offset(bytes int) Mem {
	m.offset += bytes
	return m
}

// Index returns the place i·scale bytes further on. The scale is 1, 2, 4 or 8,
// and m has a Base and no index yet.
func (m Mem) Index(i Int, scale int) Mem {
	if m.Base == (Int{}) || m.scale != 0 {
		panic("emit: this place takes no index; use its Address")
	}
	m.index, m.scale = i, scale
	return m
}

// Advance moves the Base by so many bytes.
func (m Mem) Advance(bytes int) { m.Base.Add(Const(bytes)) }

// Address returns the same place, with a new register as its Base and nothing added.
func (m Mem) Address() Mem {
	r := newInt()
	switch {
	case m.Base != Int{} && m.scale == 0 && m.offset == 0:
		r.Set(m.Base)
	case x86 != nil:
		x86.LEAQ(m.x86Operand(), r.x86)
	case m.offset == 0:
		arm.Move(r.arm, m.armBase())
	default:
		arm.Emit("ADD $%d, R%d, R%d", m.offset, m.armBase(), neon.Out(r.arm))
	}
	return Mem{Base: r}
}

func (m Mem) x86Operand() operand.Op {
	switch {
	case m.table != "":
		return operand.NewDataAddr(operand.NewStaticSymbol(m.table), m.offset)
	case m.arg != "":
		return operand.NewParamAddr(m.arg, m.offset)
	}
	return operand.Mem{Base: m.Base.x86, Index: m.index.x86, Scale: uint8(m.scale), Disp: m.offset}
}

// armBase returns a register that holds the address, less the offset.
func (m Mem) armBase() neon.Reg {
	switch {
	case m.table != "":
		return arm.Symbol(m.table)
	case m.scale != 0:
		return arm.Indexed(m.Base.arm, m.index.arm, m.scale)
	}
	return m.Base.arm
}

func (m Mem) armOperand() (format string, args []any) {
	if m.arg != "" {
		return "%s+%d(FP)", []any{m.arg, m.offset}
	}
	return "%d(R%d)", []any{m.offset, m.armBase()}
}

func resolve(c gotypes.Component) Mem {
	basic, err := c.Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return Mem{arg: basic.Addr.Symbol.Name, offset: basic.Addr.Disp}
}

func param(name string) gotypes.Component { return file.signature.Params().Lookup(name) }

func loadArg(c gotypes.Component) Int { return loadInt(x86.MOVQ, "MOVD", resolve(c)) }

// Arg returns an argument of type int, in a new register.
func Arg(name string) Int { return loadArg(param(name)) }

// Len returns the length of a slice argument, in a new register.
func Len(name string) Int { return loadArg(param(name).Len()) }

// Pointer returns the place that an argument points at, with a new Base.
func Pointer(name string) Mem { return Mem{Base: Arg(name)} }

// Slice returns the start of a slice argument, with a new Base.
func Slice(name string) Mem { return Mem{Base: loadArg(param(name).Base())} }

// ArgMem returns the place of an argument itself, for Broadcast.
func ArgMem(name string) Mem { return resolve(param(name)) }

// Result returns the place of the kernel's result, for StoreSum.
func Result() Mem { return resolve(file.signature.Results().At(0)) }

// Scratch returns room on the stack for so many Vectors, aligned so that none
// straddles two cache lines.
func Scratch(vectors int) Mem {
	r, bytes := newInt(), (vectors+1)*VectorBytes()
	if x86 != nil {
		x86.LEAQ(x86.AllocLocal(bytes), r.x86)
	} else {
		r.arm = arm.Local(bytes)
	}
	r.Add(Const(VectorBytes() - 1))
	r.And(Const(-VectorBytes()))
	return Mem{Base: r}
}

// Prefetch asks for the cache line at m in the second cache. It never faults.
func Prefetch(m Mem) {
	if x86 != nil {
		x86.PREFETCHT1(m.x86Operand())
	} else {
		arm.Emit("PRFM (R%d), PLDL2KEEP", m.armAddress())
	}
}

// armAddress serves the instructions that take no offset.
func (m Mem) armAddress() neon.Reg {
	if m.offset == 0 {
		return m.armBase()
	}
	return m.Address().Base.arm
}

// Table returns read-only lanes with the given bits. A name is written once.
func (t Type) Table(name string, lanes ...uint64) Mem {
	if file.tables[name] {
		return Mem{table: name}
	}
	file.tables[name] = true
	if x86 != nil {
		x86.StaticGlobal(name)
		x86.DataAttributes(attr.RODATA | attr.NOPTR)
		for _, bits := range lanes {
			x86.AppendDatum(pick[operand.Constant](t, operand.U32(bits), operand.U64(bits)))
		}
		return Mem{table: name}
	}
	file.text.WriteString("\n")
	for i, bits := range lanes {
		fmt.Fprintf(&file.text, "DATA %s<>+%d(SB)/%d, $%#x\n", name, i*int(t), t, bits)
	}
	fmt.Fprintf(&file.text, "GLOBL %s<>(SB), RODATA|NOPTR, $%d\n", name, len(lanes)*int(t))
	return Mem{table: name}
}

// Bits returns the bits of x as a lane holds it.
func (t Type) Bits(x float64) uint64 {
	return pick(t, uint64(math.Float32bits(float32(x))), math.Float64bits(x))
}

// Uniform returns a Vector in memory with the same bits in every lane.
func (t Type) Uniform(bits uint64) Mem {
	m := t.Table(fmt.Sprintf("all%0*x", 2*int(t), bits), slices.Repeat([]uint64{bits}, t.Lanes())...)
	m.uniform = true
	return m
}

// Constant returns a Vector in memory with x in every lane.
func (t Type) Constant(x float64) Mem { return t.Uniform(t.Bits(x)) }
