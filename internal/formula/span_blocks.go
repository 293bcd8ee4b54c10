package formula

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/interval"
)

// SpanBlocks runs an Enclosure on many boxes at once, one in each lane, and rounds every result outwards.
// A lane is interval.Unknown where the value may not exist somewhere in its box. No node of the Enclosure may
// vary along an axis. SpanBlocks is not safe for concurrent use.
type SpanBlocks struct {
	*Enclosure
	values, slopes []interval.Block // by place
	scratch        []interval.Block
	saved          []interval.Block // the leaves, while meanValue has their middles in their place
	centring       centring
	repeats        bool
	constant       []bool // by place

	// Work counts about the nanoseconds that all calls have taken. It does not depend on the clock.
	Work int64
}

// Blocks returns new working memory for at most so many lanes, with the constant Leaves set.
func (e *Enclosure) Blocks(lanes int) *SpanBlocks {
	const scratchBlocks = 5
	s := &SpanBlocks{Enclosure: e, constant: make([]bool, e.size), repeats: e.Repeats()}
	s.values, s.slopes, s.scratch = interval.NewBlocks(e.size, lanes), interval.NewBlocks(e.size, lanes), interval.NewBlocks(scratchBlocks, lanes)
	for i, leaf := range e.Leaves {
		if leaf.dependence == OnNothing {
			s.constant[e.leaves[i].from] = true
			s.Leaf(i).Fill(interval.Point(leaf.Constant()))
		}
	}
	return s
}

// Resize sets the number of lanes that are in use.
func (s *SpanBlocks) Resize(lanes int) {
	if lanes != s.lanes() {
		interval.Resize(s.values, lanes)
		interval.Resize(s.slopes, lanes)
		interval.Resize(s.scratch, lanes)
	}
}

func (s *SpanBlocks) lanes() int { return s.values[0].Len() }

func (s *SpanBlocks) mostLanes() int { return cap(s.values[0].Low) }

// Leaf returns the intervals of a leaf, for the caller to set.
func (s *SpanBlocks) Leaf(i int) interval.Block { return s.values[s.leaves[i].from] }

// These are about the nanoseconds that a step takes: to begin, and for each lane with and without a kernel.
const stepWork, kernelWork, ruleWork = 30, 1, 40

// Run returns the enclosure of the value by plain interval arithmetic. The next call overwrites it.
func (s *SpanBlocks) Run() interval.Block {
	for i := range s.steps {
		s.forward(&s.steps[i])
	}
	return s.values[s.size-1]
}

func (s *SpanBlocks) forward(step *spanStep) {
	s.Work += stepWork + kernelWork*int64(s.lanes())
	if !s.byKernel(step) {
		s.byRule(step)
	}
}

// operands returns the first and the last operand of a step.
func (s *SpanBlocks) operands(step *spanStep) (a, b interval.Block) {
	return s.values[step.args[0].from], s.values[step.args[len(step.args)-1].from]
}

func (step *spanStep) isSquare() bool { return step.op == opMul && step.args[0] == step.args[1] }

// byKernel runs a step along the whole block, and reports false if it has no kernel.
func (s *SpanBlocks) byKernel(step *spanStep) bool {
	y := s.values[step.result.from]
	a, b := s.operands(step)
	switch step.op {
	case opAdd:
		y.Add(a, b)
	case opSub, opAtMost:
		y.Sub(a, b)
	case opMul:
		if step.isSquare() {
			y.Square(a)
		} else {
			y.Mul(a, b)
		}
	case opDiv:
		y.Div(a, b)
	case opMin:
		y.Min(a, b)
	case opMax:
		y.Max(a, b)
	case opAbs:
		y.Abs(a)
	case opSqrt:
		y.Sqrt(a)
	case opExp:
		y.Exp(a)
	case opLog:
		y.Log(a)
	case opNot:
		for lane := range y.Low {
			y.Low[lane], y.High[lane] = negate(a.High[lane]), negate(a.Low[lane])
		}
	case opPow:
		s.power(step, y, a, b)
	default:
		return false
	}
	return true
}

// power goes through the logarithm where the base is positive.
func (s *SpanBlocks) power(step *spanStep, y, base, exponent interval.Block) {
	y.Log(base)
	y.Mul(y, exponent)
	y.Exp(y)
	s.Work += 3*stepWork + 6*kernelWork*int64(s.lanes())
	for lane, low := range base.Low {
		if !(low > 0) {
			value, _ := s.inLane(step, lane)
			y.Set(lane, value)
		}
	}
}

func (s *SpanBlocks) byRule(step *spanStep) {
	y := s.values[step.result.from]
	for lane := range y.Low {
		value, _ := s.inLane(step, lane)
		y.Set(lane, value)
	}
}

// inLane applies a step's rule to one lane. It returns the enclosures of the result and of its slopes.
func (s *SpanBlocks) inLane(step *spanStep, lane int) (y interval.Interval, slopes [3]interval.Interval) {
	s.Work += ruleWork
	var args [3]Span
	known := true
	for j, arg := range step.args {
		x := s.values[arg.from].At(lane)
		args[j], known = Span{Low: x.Low, High: x.High}, known && x.Known()
	}
	anySlopes := [3]interval.Interval{interval.Anything(), interval.Anything(), interval.Anything()}
	if !known && (step.op != opIf || !(args[0].High <= 0 || args[0].Low > 0)) {
		return despiteUnknown(step.op, args[0], args[1]), anySlopes
	}
	result, rough := step.rule(args[0], args[1], args[2])
	atPole := args[0].holdsZero() && (step.op == opLog10 || step.op == opPow && args[1].Low < 0)
	if result.Gap || result.isEmpty() || atPole {
		return interval.Unknown(), anySlopes
	}
	y = interval.Interval{Low: result.Low, High: result.High}
	for j := range step.args {
		slopes[j] = interval.Interval{Low: rough[j].Low, High: rough[j].High}
	}
	if step.inexact == nil {
		return y, slopes
	}
	return step.inexact.widen(y, slopes, args[0], args[1])
}

// despiteUnknown returns the margin of an "or" or an "and" that one side decides, and otherwise Unknown.
func despiteUnknown(o *op, a, b Span) interval.Interval {
	if a.isEmpty() {
		a = b
	}
	switch {
	case o == opOr && a.High <= 0:
		return interval.Interval{Low: math.Inf(-1), High: a.High}
	case o == opAnd && a.Low > 0:
		return interval.Interval{Low: a.Low, High: math.Inf(1)}
	}
	return interval.Unknown()
}

// inexact says how to widen the rule of a function from package math, whose errors are a few units in the last place.
type inexact struct {
	values interval.Interval // that the function can take
	// absolute is set if the error near a zero of the function goes with the size of the argument.
	absolute bool
}

// inexactRules has every operation that rounds and has no kernel. The other rules only compare and choose.
var inexactRules = func() map[*op]*inexact {
	all, unit := interval.Anything(), interval.Interval{Low: -1, High: 1}
	positive := interval.Interval{High: math.Inf(1)}
	return map[*op]*inexact{
		opSin: {unit, true}, opCos: {unit, true}, opTan: {all, true}, opAsin: {all, true}, opAcos: {positive, true}, opLog10: {all, true},
		opAtan: {all, false}, opAtan2: {all, false}, opSinh: {all, false}, opPow: {all, false}, opHypot: {positive, false},
		opCosh: {interval.Interval{Low: 1, High: math.Inf(1)}, false}, opTanh: {unit, false}, opErf: {unit, false},
	}
}()

func (r *inexact) widen(y interval.Interval, slopes [3]interval.Interval, a, b Span) (interval.Interval, [3]interval.Interval) {
	const (
		// libraryError is ten times the worst that is known, which is the error of asin near 1.
		libraryError = 2e-12
		largestPower = 1000 // the error of a power grows with its exponent, until the result overflows
	)
	share := libraryError * (1 + min(largestPower, b.abs().High))
	var below, above float64
	if r.absolute { // an end that comes from the argument 0 is exact
		below = libraryError * min(1, a.abs().High)
		above = below
		if a.Low == 0 && y.Low == 0 {
			below = 0
		}
	}
	for j, slope := range slopes {
		slopes[j] = slope.Widened(share, above)
	}
	y = y.Widened(share, 0)
	return interval.Interval{Low: y.Low - below, High: y.High + above}.Within(r.values), slopes
}
