package neon

import (
	"regexp"
	"strings"
	"testing"
)

// crowded returns a function that needs n general registers at once.
func crowded(n int) *Function {
	f, regs := new(Function), make([]Reg, n)
	for i := range regs {
		regs[i] = f.General()
		f.Emit("MOVD $0, R%d", Out(regs[i]))
	}
	for _, r := range regs {
		f.Emit("CMP $0, R%d", r)
	}
	return f
}

// Emulation would not show this fault: Linux leaves R18 alone, and macOS does not.
func TestReservedRegistersAreNeverUsed(t *testing.T) {
	text, err := crowded(26).Assemble("f", 0)
	if err != nil {
		t.Fatal(err)
	}
	if reserved := regexp.MustCompile(`R(18|27|28|29|30|31)\b`).FindString(text); reserved != "" {
		t.Errorf("%s is used in\n%s", reserved, text)
	}
	if _, err := crowded(27).Assemble("f", 0); err == nil {
		t.Error("27 values fitted in 26 registers")
	}
}

func TestAValueLivesAroundItsLoop(t *testing.T) {
	var f Function
	outer, inner := f.General(), f.General()
	f.Emit("MOVD $1, R%d", Out(outer))
	f.Label("loop")
	f.Emit("CMP $0, R%d", outer)
	f.Emit("MOVD $2, R%d", Out(inner)) // after the last mention of outer
	f.Branch("BNE", "loop")
	assigned, err := f.allocate()
	if err != nil || assigned[outer] == assigned[inner] {
		t.Errorf("got registers %v and error %v; want two registers", assigned, err)
	}
}

func TestAValueSetOnOnePathIsRefused(t *testing.T) {
	var f Function
	r := f.General()
	f.Branch("BEQ", "skip")
	f.Emit("MOVD $1, R%d", Out(r))
	f.Label("skip")
	f.Emit("CMP $0, R%d", r)
	if _, err := f.allocate(); err == nil || !strings.Contains(err.Error(), "before it is written") {
		t.Errorf("got error %v", err)
	}
}

func TestAnAddressIsKeptOnlyWhileItHolds(t *testing.T) {
	var f Function
	base, index := f.General(), f.General()
	for name, between := range map[string]func(){
		"a new base":  func() { f.Emit("ADD $1, R%d", InOut(base)) },
		"a new index": func() { f.Move(index, base) },
		"a label":     func() { f.Label("loop") },
	} {
		before := f.Indexed(base, index, 8)
		if f.Indexed(base, index, 8) != before || f.Indexed(base, index, 4) == before {
			t.Error("an address should serve again for the same scale, and for no other")
		}
		if between(); f.Indexed(base, index, 8) == before {
			t.Errorf("an address outlives %s", name)
		}
	}
}
