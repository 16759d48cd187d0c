package neon

import (
	"errors"
	"maps"
	"slices"
)

// The general registers that a leaf function may overwrite. R18 belongs to the
// platform, R27 to the assembler and R28 to the runtime, R29 is the frame
// pointer and R30 the link register.
var generalRegisters = []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 19, 20, 21, 22, 23, 24, 25, 26}

var vectorRegisters = []int{
	0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
	16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31,
}

type set = map[Reg]bool

// use returns the register in an instruction's argument, if there is one.
func use(arg any) (r Reg, read, written bool) {
	switch r := arg.(type) {
	case Reg:
		return r, true, false
	case Out:
		return Reg(r), false, true
	case InOut:
		return Reg(r), true, true
	}
	return 0, false, false
}

func (in instruction) registers() (read, written []Reg) {
	for _, arg := range in.args {
		r, reads, writes := use(arg)
		if reads {
			read = append(read, r)
		}
		if writes {
			written = append(written, r)
		}
	}
	return read, written
}

// conflicts returns, for each register, those that hold a needed value when it
// is written, or the other way round. It walks backwards until the values needed
// at the labels have settled.
func (f *Function) conflicts() ([]set, error) {
	conflicts := make([]set, len(f.isVector)+1)
	for r := range conflicts {
		conflicts[r] = set{}
	}
	atLabel, live := map[string]set{}, set{}
	for settled := false; !settled; {
		settled = true
		clear(live)
		for _, in := range slices.Backward(f.code) {
			if in.leaves {
				clear(live)
			}
			maps.Copy(live, atLabel[in.target])
			read, written := in.registers()
			for _, w := range written {
				live[w] = true // the results of one instruction conflict too
			}
			for _, w := range written {
				for r := range live {
					if r != w && f.isVector[r-1] == f.isVector[w-1] {
						conflicts[w][r], conflicts[r][w] = true, true
					}
				}
				delete(live, w)
			}
			for _, r := range read {
				live[r] = true
			}
			if in.label != "" && !maps.Equal(live, atLabel[in.label]) {
				atLabel[in.label], settled = maps.Clone(live), false
			}
		}
	}
	if len(live) > 0 {
		return nil, errors.New("a register may be read before it is written")
	}
	return conflicts, nil
}

// allocate gives each register, in the order of first writing, a real one that
// no conflicting register has. Nothing is spilled.
func (f *Function) allocate() (map[Reg]int, error) {
	conflicts, err := f.conflicts()
	if err != nil {
		return nil, err
	}
	partners := map[Reg][]Reg{}
	for _, in := range f.code {
		if read, written := in.registers(); in.move {
			partners[written[0]] = append(partners[written[0]], read[0])
			partners[read[0]] = append(partners[read[0]], written[0])
		}
	}
	assigned := map[Reg]int{}
	assignments := func(regs []Reg) (numbers []int) {
		for _, r := range regs {
			if n, ok := assigned[r]; ok {
				numbers = append(numbers, n)
			}
		}
		return numbers
	}
	for _, in := range f.code {
		_, written := in.registers()
		for _, w := range written {
			if _, done := assigned[w]; done {
				continue
			}
			kind, choices := "general", generalRegisters
			if f.isVector[w-1] {
				kind, choices = "vector", vectorRegisters
			}
			// The other end of a move comes first, so that the move can go.
			choices = append(assignments(partners[w]), choices...)
			taken := assignments(slices.Collect(maps.Keys(conflicts[w])))
			i := slices.IndexFunc(choices, func(n int) bool { return !slices.Contains(taken, n) })
			if i < 0 {
				return nil, errors.New("out of " + kind + " registers on arm64; hold fewer values at once")
			}
			assigned[w] = choices[i]
		}
	}
	return assigned, nil
}
