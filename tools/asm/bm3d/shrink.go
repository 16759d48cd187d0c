package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo is meant to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // likewise
)

// entryBytes is the size of an entry of the shrink table: noise, then unscale.
const entryBytes = 2 * floatBytes

// shrinker emits the work on one row of all the blocks of a group. It walks the
// tree of the Haar transform depth first and shrinks each difference as it
// appears, so that few values are alive at once.
type shrinker struct {
	wiener              bool
	group, pilot, table Mem
	mean                Mem       // has 1 in the lane of the group's mean, if it is in this row
	energy              [2]vector // two chains, to halve the latency
	shrunk              int
	firstHeld           int            // differences from this place on stay in registers,
	held                map[int]vector // and the others wait in the group
}

// shrink has a loop for each size of group.
func shrink(name string, wiener bool) {
	s := shrinker{wiener: wiener}
	if wiener {
		kernel(name, "func(group, pilot *[8]float32, level int, table *float32) float32")
		s.pilot = pointer("pilot")
	} else {
		kernel(name, "func(group *[8]float32, level int, table *float32) float32")
	}
	s.group, s.table, s.mean = pointer("group"), pointer("table"), Mem{Base: GP64()}
	marks := make([]uint32, 2*block)
	marks[0] = math.Float32bits(1)
	LEAQ(table("meanLane", marks...), s.mean.Base)
	noMean := GP64()
	LEAQ(row(s.mean, 1), noMean)
	s.energy = [2]vector{zero(), zero()}
	count, level := GP64(), argument("level")
	MOVQ(U32(block), count)
	for l := maxLevel; l > 0; l-- {
		CMPQ(level, U8(l))
		JE(LabelRef(fmt.Sprint("level", l)))
	}
	for l := range maxLevel + 1 {
		repeat(fmt.Sprint("level", l), count, 1, func() {
			s.row(l)
			advance(s.group, vectorBytes)
			if wiener {
				advance(s.pilot, vectorBytes)
			}
			advance(s.table, (maxLevel+1)*entryBytes)
			MOVQ(noMean, s.mean.Base)
		})
		JMP(LabelRef("total"))
	}

	Label("total")
	if !wiener {
		VCVTDQ2PS(s.energy[0], s.energy[0])
		VCVTDQ2PS(s.energy[1], s.energy[1])
	}
	sum, other := apply(VADDPS, s.energy[0], s.energy[1]), XMM()
	VEXTRACTF128(U8(1), sum, other)
	VADDPS(other, sum.AsX(), other)
	VADDPS(shuffled(other, 0b01_00_11_10), other, other)
	VADDPS(shuffled(other, 0b10_11_00_01), other, other)
	result, _ := ReturnIndex(0).Resolve()
	VMOVSS(other, result.Addr)
	finish()
}

func shuffled(x vector, order uint8) vector {
	y := XMM()
	VPERMILPS(U8(order), x, y)
	return y
}

func (s *shrinker) row(level int) {
	n := 1 << level
	s.held, s.firstHeld = map[int]vector{}, n-8
	if s.wiener {
		s.firstHeld = n - []int{1, 2, 4, 6, 4, 0}[level] // as many as the registers allow
	}
	sum, pilot := s.forward(0, level)
	s.shrink(sum, pilot, level, true)
	s.back(apply(VMULPS, sum, s.unscale(level)), 0, level)
}

func (s *shrinker) unscale(level int) vector {
	return broadcast(s.table.Offset(level*entryBytes + floatBytes))
}

// forward returns the sums of the 2^level blocks from first on.
func (s *shrinker) forward(first, level int) (sum, pilotSum vector) {
	if level == 0 {
		if s.wiener {
			pilotSum = load(s.pilot.Offset(first * blockBytes))
		}
		return load(s.group.Offset(first * blockBytes)), pilotSum
	}
	second := first + 1<<(level-1)
	a, pilotA := s.forward(first, level-1)
	var diff, pilotDiff vector
	if level == 1 {
		if s.wiener {
			pilotSum, pilotDiff = sumDiff(pilotA, s.pilot.Offset(second*blockBytes))
		}
		sum, diff = sumDiff(a, s.group.Offset(second*blockBytes))
	} else {
		b, pilotB := s.forward(second, level-1)
		if s.wiener {
			pilotSum, pilotDiff = sumDiff(pilotA, pilotB)
		}
		sum, diff = sumDiff(a, b)
	}
	s.shrink(diff, pilotDiff, level, false)
	if second >= s.firstHeld {
		s.held[second] = diff
	} else {
		VMOVUPS(diff, s.group.Offset(second*blockBytes))
	}
	return sum, pilotSum
}

// shrink shrinks x in place, and uses up pilot.
func (s *shrinker) shrink(x, pilot vector, level int, mayHoldMean bool) {
	s.shrunk++
	energy, noise := s.energy[s.shrunk%2], broadcast(s.table.Offset(level*entryBytes))
	if s.wiener {
		VFMADD231PS(pilot, pilot, noise)
		VMULPS(pilot, pilot, pilot)
		VDIVPS(noise, pilot, pilot)
		if mayHoldMean {
			VMAXPS(s.mean, pilot, pilot)
		}
		VFMADD231PS(pilot, pilot, energy)
		VMULPS(pilot, x, x)
		return
	}
	if mayHoldMean {
		VFNMADD231PS(s.mean, noise, noise) // a threshold of zero keeps all
	}
	const lessOrEqual = 2
	keep := apply(VANDPS, x, splat(math.MaxInt32))
	VCMPPS(U8(lessOrEqual), keep, noise, keep)
	VPSUBD(keep, energy, energy)
	VANDPS(keep, x, x)
}

// back writes the 2^level blocks from first on, given their mean.
func (s *shrinker) back(mean vector, first, level int) {
	if level == 0 {
		VMOVUPS(mean, s.group.Offset(first*blockBytes))
		return
	}
	second := first + 1<<(level-1)
	diff, ok := s.held[second]
	if !ok {
		diff = load(s.group.Offset(second * blockBytes))
	}
	a, b := plusMinus(mean, s.unscale(level), diff)
	s.back(b, second, level-1)
	s.back(a, first, level-1)
}
