package main

import . "github.com/warmstart/warmstart/tools/asm/emit" //nolint:revive,staticcheck // kernels read like assembly

// entryBytes is the size of an entry of the shrink table: noise, then unscale.
const entryBytes = 2 * floatBytes

// shrinker emits the work on one row of all the blocks of a group. It walks the
// tree of the Haar transform depth first and shrinks each difference as it
// appears, so that few values are alive at once.
type shrinker struct {
	wiener              bool
	group, pilot, table Mem
	mean                Mem       // has 1 in the lane of the group's mean, if it is in this row
	energy              [2]Vector // two chains, to halve the latency
	shrunk              int
	firstHeld           int            // differences from this place on stay in registers,
	held                map[int]Vector // and the others wait in the group
}

func threshold() {
	Function("threshold", "func(group *blocks, level int, table *shrinkTable) float32", new(shrinker).emit)
}

func wiener() {
	Function("wiener", "func(group, pilot *blocks, level int, table *shrinkTable) float32", func() {
		(&shrinker{wiener: true, pilot: Pointer("pilot")}).emit()
	})
}

// emit writes a loop for each size of group.
func (s *shrinker) emit() {
	marks := make([]uint64, 2*block)
	marks[0] = F32.Bits(1)
	s.group, s.table, s.mean = Pointer("group"), Pointer("table"), F32.Table("meanLane", marks...).Address()
	noMean := row(s.mean, 1).Address()
	s.energy = [2]Vector{Zero(), Zero()}
	count := NewInt(Const(block))
	Switch(Arg("level"), []int{maxLevel, 4, 3, 2, 1, 0}, func(level int) {
		Repeat(count, 1, func() {
			s.row(level)
			s.group.Advance(vectorBytes)
			if s.wiener {
				s.pilot.Advance(vectorBytes)
			}
			s.table.Advance((maxLevel + 1) * entryBytes)
			s.mean.Base.Set(noMean.Base)
		})
	})
	if !s.wiener {
		s.energy = [2]Vector{Int32ToFloat(s.energy[0]), Int32ToFloat(s.energy[1])}
	}
	F32.StoreSum(F32.Add(s.energy[0], s.energy[1]), Result())
}

func (s *shrinker) row(level int) {
	n := 1 << level
	s.held, s.firstHeld = map[int]Vector{}, n-8
	if s.wiener {
		s.firstHeld = n - []int{1, 2, 4, 6, 4, 0}[level] // as many as the registers allow
	}
	sum, pilot := s.forward(0, level)
	s.back(F32.Mul(s.shrink(sum, pilot, level, true), s.unscale(level)), 0, level)
}

func (s *shrinker) unscale(level int) Vector {
	return F32.Factors(s.table.Offset(level*entryBytes+floatBytes), 1)(0)
}

// forward returns the sums of the 2^level blocks from first on.
func (s *shrinker) forward(first, level int) (sum, pilotSum Vector) {
	if level == 0 {
		if s.wiener {
			pilotSum = Load(s.pilot.Offset(first * blockBytes))
		}
		return Load(s.group.Offset(first * blockBytes)), pilotSum
	}
	second := first + 1<<(level-1)
	a, pilotA := s.forward(first, level-1)
	var b, pilotB Operand = s.group.Offset(second * blockBytes), s.pilot.Offset(second * blockBytes)
	if level > 1 {
		b, pilotB = s.forward(second, level-1)
	}
	var pilotDiff Vector
	if s.wiener {
		pilotSum, pilotDiff = F32.SumDiff(pilotA, pilotB)
	}
	sum, diff := F32.SumDiff(a, b)
	if diff = s.shrink(diff, pilotDiff, level, false); second >= s.firstHeld {
		s.held[second] = diff
	} else {
		Store(diff, s.group.Offset(second*blockBytes))
	}
	return sum, pilotSum
}

// shrink returns x, shrunk.
func (s *shrinker) shrink(x, pilot Vector, level int, mayHoldMean bool) Vector {
	s.shrunk++
	energy, noise := s.energy[s.shrunk%2], F32.Broadcast(s.table.Offset(level*entryBytes))
	if s.wiener {
		noise = Writable(noise)
		F32.AddProduct(noise, pilot, pilot)
		// A true division, since an approximate reciprocal would spoil the Monte Carlo divergence.
		gain := F32.Div(F32.Mul(pilot, pilot), noise)
		if mayHoldMean {
			gain = F32.Max(gain, s.mean)
		}
		F32.AddProduct(energy, gain, gain)
		return F32.Mul(x, gain)
	}
	if mayHoldMean {
		noise = Writable(noise)
		F32.SubProduct(noise, noise, s.mean) // a threshold of zero keeps all
	}
	keep := F32.NoLess(F32.Abs(x), noise)
	Count(energy, keep)
	return And(x, keep)
}

// back writes the 2^level blocks from first on, given their mean.
func (s *shrinker) back(mean Vector, first, level int) {
	if level == 0 {
		Store(mean, s.group.Offset(first*blockBytes))
		return
	}
	second := first + 1<<(level-1)
	diff, ok := s.held[second]
	if !ok {
		diff = Load(s.group.Offset(second * blockBytes))
	}
	a, b := plusMinus(mean, s.unscale(level), diff)
	s.back(b, second, level-1)
	s.back(a, first, level-1)
}
