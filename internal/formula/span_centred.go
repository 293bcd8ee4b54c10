package formula

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/interval"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// mostCentred is how many leaves may have a width for a centred run, whose work grows with their number.
const mostCentred = 8

// centring is the memory of a centred run.
type centring struct {
	centres []interval.Block // by place: the value at the middle of the wide leaves
	// changes are, by place and wide leaf, the slope between that middle and any point, times the leaf's radius.
	changes [][]interval.Block
	depends []uint8 // by place: a bit for each wide leaf
	wide    []int   // the places of those leaves
}

// findWide lists the leaves that have more than the width of a rounding. It reports false if they are too many.
func (s *SpanBlocks) findWide() bool {
	const thin = 1e-5
	c := &s.centring
	c.wide = c.wide[:0]
	for _, leaf := range s.leaves {
		x := s.values[leaf.from]
		for lane := 0; lane < x.Len() && !s.constant[leaf.from]; lane++ {
			if x.At(lane).Width() > thin*x.At(lane).Size() {
				c.wide = append(c.wide, leaf.from)
				break
			}
		}
	}
	return len(c.wide) <= mostCentred
}

// runCentred is Run, but narrows every node by its centred form before that node is used (Krawczyk and Neumaier,
// "Interval slopes for rational functions and associated centered forms", 1985). Otherwise the excess of an inner
// value, such as a centroid, would grow through all that is made from it.
func (s *SpanBlocks) runCentred() interval.Block {
	if !s.findWide() {
		return s.Run()
	}
	c, reach := &s.centring, s.scratch[4]
	s.runAtCentre()
	for i := range s.steps {
		step := &s.steps[i]
		s.forward(step)
		at, merges := step.result.from, false
		c.depends[at] = 0
		for j, arg := range step.args {
			if c.depends[arg.from] != 0 && (j == 0 || !step.isSquare()) {
				merges = merges || c.depends[at]&c.depends[arg.from] != 0
				s.passForward(at, arg.from, s.secant(step, j))
			}
		}
		if !merges { // the plain result is then as narrow
			continue
		}
		reach.Fill(tieJump)
		reach.Add(reach, c.centres[at])
		for k := range c.wide {
			if c.depends[at]&(1<<k) != 0 {
				both := s.scratch[0]
				both.Abs(c.changes[at][k])
				vec.Scale(both.Low, both.High, -1)
				reach.Add(reach, both)
				s.Work += 3 * (stepWork + kernelWork*int64(s.lanes()))
			}
		}
		s.intersect(s.values[at], reach)
	}
	return s.values[s.size-1]
}

// runAtCentre sets the centres of all nodes, and the changes of the wide leaves.
func (s *SpanBlocks) runAtCentre() {
	c := &s.centring
	if c.centres == nil {
		c.centres, c.changes, c.depends = interval.NewBlocks(s.size, s.mostLanes()), make([][]interval.Block, s.size), make([]uint8, s.size)
	}
	interval.Resize(c.centres, s.lanes())
	clear(c.depends)
	for _, leaf := range s.leaves {
		c.centres[leaf.from].Copy(s.values[leaf.from])
	}
	for k, at := range c.wide {
		x, centre, radius := s.values[at], c.centres[at], s.change(at, k)
		for lane := range x.Low {
			centre.Set(lane, interval.Point(x.At(lane).Middle()))
		}
		s.scratch[0].Sub(x, centre)
		radius.Abs(s.scratch[0])
		for lane, r := range radius.High {
			if r < math.Inf(1) { // a radius that is not finite may be anything
				radius.Low[lane] = r
			}
		}
		c.depends[at] = 1 << k
	}
	s.values, c.centres = c.centres, s.values
	s.Run()
	s.values, c.centres = c.centres, s.values
}

// change returns the block for the change of a place along a wide leaf.
func (s *SpanBlocks) change(at, k int) interval.Block {
	c := &s.centring
	if missing := k + 1 - len(c.changes[at]); missing > 0 {
		c.changes[at] = slices.Concat(c.changes[at], interval.NewBlocks(missing, s.mostLanes()))
	}
	interval.Resize(c.changes[at][k:k+1], s.lanes())
	return c.changes[at][k]
}

// passForward adds the changes of an operand, times a slope, to those of a result.
func (s *SpanBlocks) passForward(to, from int, slope interval.Block) {
	c := &s.centring
	for k := range c.wide {
		if c.depends[from]&(1<<k) == 0 {
			continue
		}
		s.Work += 2 * (stepWork + kernelWork*int64(s.lanes()))
		total, more := s.change(to, k), s.chained(slope, c.changes[from][k])
		if c.depends[to]&(1<<k) == 0 {
			total.Copy(more)
		} else {
			total.Add(total, more)
		}
	}
	c.depends[to] |= c.depends[from]
}

// secant returns the slope of a step along an operand, between the centre and any point. For products and
// quotients that is about half as wide as the slope at any point.
func (s *SpanBlocks) secant(step *spanStep, operand int) interval.Block {
	centres, slope := s.centring.centres, s.scratch[1]
	a, b := s.operands(step)
	switch {
	case step.op == opAdd, operand == 0 && (step.op == opSub || step.op == opAtMost):
		slope.Fill(interval.Point(1))
	case step.op == opSub, step.op == opAtMost, step.op == opNot:
		slope.Fill(interval.Point(-1))
	case step.isSquare():
		slope.Add(a, centres[step.args[0].from])
	case step.op == opMul && operand == 1:
		return centres[step.args[0].from]
	case step.op == opDiv && operand == 1:
		slope.Fill(interval.Point(0))
		slope.Sub(slope, centres[step.result.from])
		slope.Div(slope, b)
	default:
		return s.partial(step, operand)
	}
	return slope
}
