// Package neon writes arm64 functions in Go's assembly language. It does for
// them the two things that avo does for amd64: it encodes vector instructions,
// and it assigns registers.
package neon

import (
	"fmt"
	"slices"
	"strings"
)

// A Reg is a virtual register of one function. The zero Reg is none.
type Reg int

// Among an instruction's arguments, a Reg is read, an Out is written, and an InOut is both.
type (
	// Out marks a register that an instruction overwrites.
	Out Reg
	// InOut marks a register that an instruction updates.
	InOut Reg
)

type instruction struct {
	args   []any
	print  func(args ...any) string // gets the number of a real register for each virtual one
	move   bool                     // it copies args[0] to args[1]
	label  string
	target string // where it may jump
	leaves bool   // it never goes on to the next instruction
}

// A Function is code with virtual registers. The zero Function is empty.
type Function struct {
	code      []instruction
	isVector  []bool // by Reg, less one
	addresses []address
	symbols   map[string]Reg
	frame     int
}

func (f *Function) register(vector bool) Reg {
	f.isVector = append(f.isVector, vector)
	return Reg(len(f.isVector))
}

// General returns a new general register.
func (f *Function) General() Reg { return f.register(false) }

// Vector returns a new vector register.
func (f *Function) Vector() Reg { return f.register(true) }

func (f *Function) add(in instruction) {
	_, written := in.registers()
	f.forget(written)
	f.code = append(f.code, in)
}

func formatted(format string, args ...any) instruction {
	return instruction{args: args, print: func(args ...any) string { return fmt.Sprintf(format, args...) }}
}

// Emit adds an instruction that Go's assembler knows. Registers print as
// numbers, so the format names their kind, as in "ADD R%d, R%d".
func (f *Function) Emit(format string, args ...any) { f.add(formatted(format, args...)) }

// Op adds d = op(n, m), for lanes of size bytes. A unary op ignores m.
func (f *Function) Op(op Op, size int, d, n, m Reg) { f.OpLane(op, size, d, n, m, 0) }

// OpLane is Op for the instructions that take one lane of m.
func (f *Function) OpLane(op Op, size int, d, n, m Reg, lane int) {
	var result any = Out(d)
	if op.updates {
		result = InOut(d)
	}
	if !strings.Contains(op.operands, "M") {
		m = n
	}
	f.add(instruction{args: []any{result, n, m}, print: func(r ...any) string {
		word, text := op.encode(size, r[0].(int), r[1].(int), r[2].(int), lane)
		return fmt.Sprintf("WORD $0x%08x // %s", word, text)
	}})
}

// Move copies a register. It costs nothing if the two can share a real one.
func (f *Function) Move(to, from Reg) {
	in := formatted("MOVD R%d, R%d", from, Out(to))
	if f.isVector[from-1] {
		in = formatted("VMOV V%d.B16, V%d.B16", from, Out(to))
	}
	in.move = true
	f.add(in)
}

// Label marks a place to jump to.
func (f *Function) Label(name string) {
	f.addresses = nil
	f.add(instruction{label: name})
}

// Branch adds a jump, whose mnemonic is B or one with a condition, such as BGT.
func (f *Function) Branch(mnemonic, label string) {
	in := formatted(mnemonic + " " + label)
	in.target, in.leaves = label, mnemonic == "B"
	f.add(in)
}

// Assemble returns the text of the function, whose arguments and results take argBytes.
func (f *Function) Assemble(name string, argBytes int) (string, error) {
	assigned, err := f.allocate()
	if err != nil {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	var text strings.Builder
	fmt.Fprintf(&text, "TEXT ·%s(SB), $%d-%d\n", name, f.frame, argBytes)
	for _, in := range f.code {
		args := slices.Clone(in.args)
		for i, arg := range args {
			if r, _, _ := use(arg); r != 0 {
				args[i] = assigned[r]
			}
		}
		if in.label != "" {
			fmt.Fprintf(&text, "\n%s:\n", in.label)
		} else if !in.move || args[0] != args[1] {
			fmt.Fprintf(&text, "\t%s\n", in.print(args...))
		}
	}
	return text.String() + "\tRET\n", nil
}
