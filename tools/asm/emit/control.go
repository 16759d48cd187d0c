package emit

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
)

// A Relation compares signed numbers.
type Relation int

// Each Relation is next to its opposite.
const (
	Equal Relation = iota
	Unequal
	Less
	AtLeast
	Greater
	AtMost
)

func (r Relation) opposite() Relation { return r ^ 1 }

func newLabel(purpose string) string {
	file.labels++
	return fmt.Sprint(purpose, file.labels)
}

func place(label string) {
	if x86 != nil {
		x86.Label(label)
	} else {
		arm.Label(label)
	}
}

func jump(label string) {
	if x86 != nil {
		x86.JMP(operand.LabelRef(label))
	} else {
		arm.Branch("B", label)
	}
}

// branch jumps if the last comparison found the relation.
func branch(r Relation, label string) {
	if x86 != nil {
		[...]func(operand.Op){x86.JE, x86.JNE, x86.JL, x86.JGE, x86.JG, x86.JLE}[r](operand.LabelRef(label))
	} else {
		arm.Branch([...]string{"BEQ", "BNE", "BLT", "BGE", "BGT", "BLE"}[r], label)
	}
}

func jumpIf(a Int, r Relation, b Scalar, label string) {
	if x86 != nil {
		x86.CMPQ(a.x86, b.x86Operand())
	} else {
		format, arg := b.armOperand()
		arm.Emit("CMP "+format+", R%d", arg, a.arm)
	}
	branch(r, label)
}

// If runs body if a stands in the relation to b.
func If(a Int, r Relation, b Scalar, body func()) {
	skip := newLabel("skip")
	jumpIf(a, r.opposite(), b, skip)
	body()
	place(skip)
}

// Switch runs the body for the value of n, which is one of the cases. It tries them in order.
func Switch(n Int, cases []int, body func(n int)) {
	end, last := newLabel("end"), len(cases)-1
	for _, c := range cases[:last] {
		If(n, Equal, Const(c), func() {
			body(c)
			jump(end)
		})
	}
	body(cases[last])
	place(end)
}

// DoWhile runs body once, and again while a stands in the relation to b.
func DoWhile(a Int, r Relation, b Scalar, body func()) {
	loop := newLabel("loop")
	place(loop)
	body()
	jumpIf(a, r, b, loop)
}

// While is like DoWhile, but tests first.
func While(a Int, r Relation, b Scalar, body func()) {
	If(a, r, b, func() { DoWhile(a, r, b, body) })
}

// Repeat runs body, takes step from n, and goes on while n is positive.
// It runs body at least once.
func Repeat(n Int, step int, body func()) {
	loop := newLabel("loop")
	place(loop)
	body()
	n.update(x86.SUBQ, "SUBS", Const(step))
	branch(Greater, loop)
}

// Loop runs body n times, which may be none, and uses up n.
func Loop(n Int, body func()) {
	If(n, Greater, Const(0), func() { Repeat(n, 1, body) })
}
