package neon

import (
	"fmt"
	"strings"
)

// An Op is a vector instruction on whole registers. Go's assembler knows few of
// them, so all are written as WORDs, with their text in a comment.
type Op struct {
	name     string
	operands string // in GNU syntax; D, N and M are registers, T and E the lanes' type, I a lane
	bits     uint32 // with register 0 throughout, for lanes of 4 bytes
	updates  bool   // D is read as well as written
	narrow   bool   // it has no form for lanes of 8 bytes
}

const (
	unary   = "D.T, N.T"
	binary  = "D.T, N.T, M.T"
	bitwise = "D.16b, N.16b, M.16b"
	byLane  = "D.T, N.T, M.E[I]"
)

// ops lists every Op, so that none escapes the test against a disassembler.
var ops []Op

func define(op Op) Op {
	ops = append(ops, op)
	return op
}

// The instructions, under Arm's names. One that ends in Lane takes a single lane of M.
var (
	FADD   = define(Op{name: "fadd", operands: binary, bits: 0x4e20d400})
	FADDP  = define(Op{name: "faddp", operands: binary, bits: 0x6e20d400})
	FSUB   = define(Op{name: "fsub", operands: binary, bits: 0x4ea0d400})
	FMUL   = define(Op{name: "fmul", operands: binary, bits: 0x6e20dc00})
	FDIV   = define(Op{name: "fdiv", operands: binary, bits: 0x6e20fc00})
	FMLA   = define(Op{name: "fmla", operands: binary, bits: 0x4e20cc00, updates: true})
	FMLS   = define(Op{name: "fmls", operands: binary, bits: 0x4ea0cc00, updates: true})
	FMAXNM = define(Op{name: "fmaxnm", operands: binary, bits: 0x4e20c400})
	FCMGE  = define(Op{name: "fcmge", operands: binary, bits: 0x6e20e400})
	FABS   = define(Op{name: "fabs", operands: unary, bits: 0x4ea0f800})
	FNEG   = define(Op{name: "fneg", operands: unary, bits: 0x6ea0f800})

	FMULLane = define(Op{name: "fmul", operands: byLane, bits: 0x4f809000})
	FMLALane = define(Op{name: "fmla", operands: byLane, bits: 0x4f801000, updates: true})
	FMLSLane = define(Op{name: "fmls", operands: byLane, bits: 0x4f805000, updates: true})

	SCVTF = define(Op{name: "scvtf", operands: unary, bits: 0x4e21d800})

	SUB  = define(Op{name: "sub", operands: binary, bits: 0x6ea08400})
	UMIN = define(Op{name: "umin", operands: binary, bits: 0x6ea06c00, narrow: true})
	UMAX = define(Op{name: "umax", operands: binary, bits: 0x6ea06400, narrow: true})
	USHL = define(Op{name: "ushl", operands: binary, bits: 0x6ea04400})
	ZIP1 = define(Op{name: "zip1", operands: binary, bits: 0x4e803800})
	ZIP2 = define(Op{name: "zip2", operands: binary, bits: 0x4e807800})

	AND = define(Op{name: "and", operands: bitwise, bits: 0x4e201c00})
	BIC = define(Op{name: "bic", operands: bitwise, bits: 0x4e601c00})
	ORR = define(Op{name: "orr", operands: bitwise, bits: 0x4ea01c00})
	EOR = define(Op{name: "eor", operands: bitwise, bits: 0x6e201c00})
	// EXT8 takes the high half of N, and then the low half of M.
	EXT8 = define(Op{name: "ext", operands: bitwise + ", #8", bits: 0x6e004000})
)

// encode returns the instruction and its text, for lanes of size bytes. It
// ignores what the instruction has no place for.
func (op Op) encode(size, d, n, m, lane int) (word uint32, text string) {
	has := func(placeholder string) bool { return strings.Contains(op.operands, placeholder) }
	word = op.bits | uint32(n<<5|d)
	if has("M") {
		word |= uint32(m << 16)
	}
	arrangement, element := "4s", "s"
	if size == 8 && has("T") {
		if op.narrow {
			panic(op.name + " has no form for lanes of 8 bytes")
		}
		word |= 1 << 22
		arrangement, element = "2d", "d"
	}
	if has("I") {
		quarter := lane * size / 4 // its two bits are the fields H and L
		word |= uint32(quarter>>1<<11 | quarter&1<<21)
	}
	return word, op.name + " " + strings.NewReplacer(
		"D", fmt.Sprint("v", d), "N", fmt.Sprint("v", n), "M", fmt.Sprint("v", m),
		"T", arrangement, "E", element, "I", fmt.Sprint(lane),
	).Replace(op.operands)
}
