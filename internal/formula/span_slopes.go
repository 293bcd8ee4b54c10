package formula

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/interval"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Repeats reports whether some leaf enters the value in more than one way. If none does, Run is as tight
// as Tighten.
func (e *Enclosure) Repeats() bool {
	used := make([]bool, e.size)
	constant := map[int]bool{}
	for i, leaf := range e.Leaves {
		constant[e.leaves[i].from] = leaf.dependence == OnNothing
	}
	for _, step := range e.steps {
		for j, arg := range step.args {
			if used[arg.from] && !constant[arg.from] && (j == 0 || !step.isSquare()) {
				return true
			}
			used[arg.from] = true
		}
	}
	return false
}

// Slope returns the enclosure of the value's slope along a leaf, as the last call of Tighten or Differentiate found it.
func (s *SpanBlocks) Slope(leaf int) interval.Block { return s.slopes[s.leaves[leaf].from] }

// Tighten returns, for each lane, an interval that holds the least value over its box, or the greatest. The
// next call overwrites it.
//
// A leaf along which the slope has one sign moves to the end at which the extreme lies, and stays there. What
// is left of the box is enclosed by the mean value theorem, whose excess falls with the square of the width.
func (s *SpanBlocks) Tighten(greatest bool) interval.Block {
	extreme := s.scratch[3]
	extreme.Copy(s.Run())
	s.Differentiate()
	moved, anyLeft := s.narrow(greatest, extreme)
	if anyLeft && s.repeats { // narrower values may give further slopes one sign
		s.intersect(extreme, s.runCentred())
		s.Differentiate()
		moved, anyLeft = s.narrow(greatest, extreme)
	}
	if moved {
		s.intersect(extreme, s.Run())
	}
	if anyLeft {
		s.meanValue(extreme, greatest)
	}
	return extreme
}

// tieJump holds what no slope accounts for: the tiny step by which negate keeps a margin of 0 from holding.
var tieJump = interval.Interval{Low: -1e-300, High: 1e-300}

// intersect narrows the lanes that are known by another enclosure.
func (s *SpanBlocks) intersect(extreme, other interval.Block) {
	for lane := range extreme.Low {
		if own := extreme.At(lane); own.Known() {
			extreme.Set(lane, own.Within(other.At(lane)))
		}
	}
}

// narrow moves the leaves whose slopes have one sign. It reports whether any moved, and whether any still has a width.
func (s *SpanBlocks) narrow(greatest bool, extreme interval.Block) (moved, anyLeft bool) {
	for i, leaf := range s.leaves {
		if s.constant[leaf.from] {
			continue
		}
		s.Work += 3 * kernelWork * int64(s.lanes())
		x, slope := s.Leaf(i), s.Slope(i)
		for lane, low := range x.Low {
			rises := slope.Low[lane] >= 0
			switch {
			case !(low < x.High[lane]) || math.IsNaN(extreme.Low[lane]):
			case !rises && !(slope.High[lane] <= 0) || math.IsInf(x.High[lane]-low, 1):
				anyLeft = true
			case rises == greatest:
				x.Low[lane], moved = x.High[lane], true
			default:
				x.High[lane], moved = low, true
			}
		}
	}
	return moved, anyLeft
}

// meanValue narrows the extreme by the value at the middle of each box, and by how far the slopes can lead from there.
func (s *SpanBlocks) meanValue(extreme interval.Block, greatest bool) {
	change, reach := s.scratch[0], s.scratch[4]
	reach.Fill(tieJump)
	if s.saved == nil {
		s.saved = interval.NewBlocks(len(s.leaves), s.mostLanes())
	}
	interval.Resize(s.saved, s.lanes())
	for i, leaf := range s.leaves {
		if s.constant[leaf.from] {
			continue
		}
		s.Work += 4 * (stepWork + kernelWork*int64(s.lanes()))
		x := s.Leaf(i)
		s.saved[i].Copy(x)
		for lane := range x.Low {
			x.Set(lane, interval.Point(x.At(lane).Middle()))
		}
		change.Sub(s.saved[i], x)
		change.Mul(change, s.Slope(i))
		reach.Add(reach, change)
	}
	if greatest {
		vec.Fill(reach.Low, tieJump.Low)
	} else {
		vec.Fill(reach.High, tieJump.High)
	}
	reach.Add(reach, s.Run())
	s.intersect(extreme, reach)
	for i, leaf := range s.leaves {
		if !s.constant[leaf.from] {
			s.Leaf(i).Copy(s.saved[i])
		}
	}
}

// Differentiate encloses the slope of the value along every node, backwards from the last Run.
func (s *SpanBlocks) Differentiate() {
	for _, slope := range s.slopes {
		clear(slope.Low)
		clear(slope.High)
	}
	s.slopes[s.size-1].Fill(interval.Point(1))
	for i := len(s.steps) - 1; i >= 0; i-- {
		step := &s.steps[i]
		outer := s.slopes[step.result.from]
		for j, arg := range step.args {
			if s.constant[arg.from] {
				continue
			}
			s.Work += 2 * (stepWork + kernelWork*int64(s.lanes()))
			total := s.slopes[arg.from]
			switch {
			case step.op == opAdd, j == 0 && (step.op == opSub || step.op == opAtMost):
				total.Add(total, outer)
			case step.op == opSub, step.op == opAtMost, step.op == opNot:
				total.Sub(total, outer)
			default:
				total.Add(total, s.chained(outer, s.partial(step, j)))
			}
		}
	}
}

// chained returns the product of two slopes. A slope that is not known may be anything, but counts for
// nothing beside an outer slope of 0, as on a branch that is not taken.
func (s *SpanBlocks) chained(outer, inner interval.Block) interval.Block {
	product := s.scratch[0]
	product.Mul(outer, inner)
	for lane, low := range vec.Outside(product.Low, math.Inf(-1), math.Inf(1)) {
		switch {
		case !math.IsNaN(low):
		case outer.At(lane) == interval.Point(0):
			product.Set(lane, interval.Point(0))
		default:
			product.Set(lane, interval.Anything())
		}
	}
	return product
}

// partial returns the slope of a step along one of its operands.
func (s *SpanBlocks) partial(step *spanStep, operand int) interval.Block {
	y, slope, spare := s.values[step.result.from], s.scratch[1], s.scratch[2]
	a, b := s.operands(step)
	switch {
	case step.op == opMul:
		return s.values[step.args[1-operand].from]
	case step.op == opExp:
		return y
	case step.op == opDiv && operand == 0, step.op == opLog:
		spare.Fill(interval.Point(1))
		slope.Div(spare, b)
	case step.op == opDiv:
		spare.Fill(interval.Point(0))
		spare.Sub(spare, y)
		slope.Div(spare, b)
	case step.op == opSqrt:
		spare.Fill(interval.Point(0.5))
		slope.Div(spare, y)
		for lane := range vec.Outside(y.Low, 0, math.Inf(1)) {
			slope.Set(lane, interval.Interval{High: math.Inf(1)})
		}
	case step.op == opPow && operand == 0:
		slope.Div(y, a)
		slope.Mul(slope, b)
	case step.op == opPow:
		slope.Log(a)
		slope.Mul(slope, y)
	case step.op == opMin:
		slopeOfLesser(slope, s.values[step.args[operand].from], s.values[step.args[1-operand].from])
	case step.op == opMax:
		slopeOfLesser(slope, s.values[step.args[1-operand].from], s.values[step.args[operand].from])
	default:
		for lane := range slope.Low {
			_, slopes := s.inLane(step, lane)
			slope.Set(lane, slopes[operand])
		}
	}
	return slope
}

// slopeOfLesser sets the slope of min(a, b) along a.
func slopeOfLesser(slope, a, b interval.Block) {
	slope.Fill(interval.Interval{High: 1})
	for lane := range slope.Low {
		if a.High[lane] < b.Low[lane] {
			slope.Low[lane] = 1
		} else if b.High[lane] < a.Low[lane] {
			slope.High[lane] = 0
		}
	}
}
