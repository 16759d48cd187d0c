package neon

import (
	"math/bits"
	"slices"
)

// An address is base + index·scale, already formed in sum.
type address struct {
	base, index Reg
	scale       int
	sum         Reg
}

// keptAddresses serves the loads and stores of a butterfly of radix 8, and
// leaves most general registers to the kernel.
const keptAddresses = 8

// Indexed returns a register, not to be written, that holds base + index·scale.
// Vector loads take no index, so recent sums are kept for use again.
func (f *Function) Indexed(base, index Reg, scale int) Reg {
	for _, a := range f.addresses {
		if a.base == base && a.index == index && a.scale == scale {
			return a.sum
		}
	}
	sum := f.General()
	f.Emit("ADD R%d<<%d, R%d, R%d", index, bits.TrailingZeros(uint(scale)), base, Out(sum))
	f.addresses = append(f.addresses, address{base, index, scale, sum})
	f.addresses = f.addresses[max(0, len(f.addresses)-keptAddresses):]
	return sum
}

func (f *Function) forget(written []Reg) {
	f.addresses = slices.DeleteFunc(f.addresses, func(a address) bool {
		return slices.Contains(written, a.base) || slices.Contains(written, a.index)
	})
}

// Symbol returns a register, not to be written, that holds the address of one
// of the file's tables. It is set on entry, to keep it out of loops.
func (f *Function) Symbol(name string) Reg {
	if f.symbols == nil {
		f.symbols = map[string]Reg{}
	}
	if f.symbols[name] == 0 {
		f.symbols[name] = f.General()
		f.code = slices.Insert(f.code, 0, formatted("MOVD $%s<>(SB), R%d", name, Out(f.symbols[name])))
	}
	return f.symbols[name]
}

// Local returns a new register that points at so many new bytes of the stack.
// The assembler saves the link register and the frame pointer around them.
func (f *Function) Local(bytes int) Reg {
	f.frame += bytes
	r := f.General()
	f.Emit("MOVD $local-%d(SP), R%d", f.frame, Out(r))
	return r
}
