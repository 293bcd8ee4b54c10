package estimate

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/logspace"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// line is the points foot + t·Alpha for t ≥ from, among which failure is looked for.
type line struct {
	direction *direction
	foot      []float64
	from      float64
	low, high float64 // outside these, what fails is too unlikely to look for
	tolerance float64 // of a place where failure begins or ends
	uniform   float64 // a random number for verify and scan

	guess, slope float64 // of the crossing and of the margin there; findCrossing improves on both

	marginAt func(t float64) float64

	logP      float64 // that a standard normal t fails
	undefined bool    // a margin that was read has no value
	irregular bool    // failure does not go on for ever past one crossing
}

func (l *line) read(t float64) limitstate.Reading {
	r := limitstate.Reading{T: t, G: l.marginAt(t)}
	l.undefined = l.undefined || limitstate.IsUndefined(r.G)
	return r
}

// findCrossing takes it that the line is safe up to one crossing, and finds that with the secant method,
// which mostly takes one or two runs.
func (l *line) findCrossing() {
	const firstDoubt, firstStride, mostSecants, longestStep = 0.3, 0.5, 8, 4
	b := bracket{safe: limitstate.Reading{T: math.Inf(-1)}, failed: limitstate.Reading{T: math.Inf(1)}, stride: firstStride}
	var last limitstate.Reading
	for try, t := 0, l.guess; ; try++ {
		r := l.read(min(l.high, max(l.low, t)))
		b.narrow(r)
		smooth, doubt := limitstate.HasSlope(r.G) && l.slope > 0, firstDoubt // doubt is the slope's relative error
		if try > 0 {
			smooth, doubt = l.secant(last, r)
		}
		t, last = r.T+r.G/l.slope, r
		if r.G == 0 { // the very crossing, or a plateau behind it
			t, doubt = r.T-l.tolerance, 1
		}
		smooth = smooth && b.safe.T <= t && t <= b.failed.T
		switch {
		case smooth && doubt < 1 && math.Abs(t-r.T)*doubt < l.tolerance:
		case b.failed.T-b.safe.T < 2*l.tolerance:
			t = b.safe.Crossing(b.failed)
		case b.safe.T >= l.high:
			t = math.Inf(1)
		case b.failed.T <= l.low:
			t = l.from
		default:
			if !smooth || t == r.T || try > mostSecants {
				t = b.next()
			}
			t = min(r.T+longestStep, max(r.T-longestStep, t))
			continue
		}
		l.guess, l.logP = t, gauss.LogCDF(-max(t, l.from))
		return
	}
}

// secant takes the slope from two readings. It reports whether the margin has behaved as a smooth margin
// does, and by what share the slope may be off.
func (l *line) secant(last, r limitstate.Reading) (smooth bool, doubt float64) {
	const leastDoubt, converging = 0.05, 0.7
	slope := last.Slope(r)
	if !limitstate.HasSlope(r.G) || !limitstate.HasSlope(last.G) || !(slope > 0) {
		return false, math.Inf(1)
	}
	doubt = leastDoubt + math.Abs(math.Log(slope/l.slope))
	l.slope = slope
	return math.Abs(r.G) < converging*math.Abs(last.G), doubt
}

// bracket is the nearest readings on either side of a crossing. One side may still be at infinity.
type bracket struct {
	safe, failed limitstate.Reading
	stride       float64
}

func (b *bracket) narrow(r limitstate.Reading) {
	if r.Fails() {
		b.failed = r
	} else {
		b.safe = r
	}
}

// next returns the middle, or goes on in longer and longer strides towards an open end.
func (b *bracket) next() float64 {
	stride := b.stride
	b.stride *= 2
	switch {
	case math.IsInf(b.failed.T, 1):
		return b.safe.T + stride
	case math.IsInf(b.safe.T, -1):
		return b.failed.T - stride
	}
	return (b.safe.T + b.failed.T) / 2
}

// verify runs a point that is drawn from the part of the line that findCrossing takes to fail. Where failure
// is common, a point from the safe part tells as much, and is run too.
func (l *line) verify() {
	clearance := 4 * l.tolerance
	if t := -gauss.Quantile(l.logP + math.Log(l.uniform)); t < l.high+1 {
		l.irregular = !l.read(max(t, l.guess+clearance)).Fails()
	}
	if t := gauss.Quantile(gauss.LogCDF(l.guess) + math.Log(l.uniform)); l.guess < 1 && t > max(l.from, l.low) {
		l.irregular = l.irregular || l.read(min(t, l.guess-clearance)).Fails()
	}
}

// scan assumes nothing of the line but that each part that fails, or is safe, is wider than the spacing of its readings.
func (l *line) scan() {
	const spacing, justBehind = 0.25, 0.02
	var readings []limitstate.Reading
	for t := l.low + l.uniform*spacing; t < l.high; t += spacing {
		readings = append(readings, l.read(t))
	}
	for _, t := range []float64{l.low, l.guess + justBehind, l.high} {
		readings = append(readings, l.read(min(l.high, max(l.low, t))))
	}
	slices.SortFunc(readings, func(a, b limitstate.Reading) int { return cmp.Compare(a.T, b.T) })
	begins := l.from
	l.logP = math.Inf(-1)
	for i, r := range readings[1:] {
		if before := readings[i]; before.Fails() != r.Fails() {
			crossing := l.bisect(before, r)
			if before.Fails() {
				l.logP = logspace.Add(l.logP, logBetween(begins, crossing))
			}
			begins = crossing
		}
	}
	if readings[len(readings)-1].Fails() {
		l.logP = logspace.Add(l.logP, gauss.LogCDF(-begins))
	}
}

// bisect returns the crossing between two readings.
func (l *line) bisect(a, b limitstate.Reading) float64 {
	for b.T-a.T > l.tolerance {
		r := l.read((a.T + b.T) / 2)
		if r.Fails() == a.Fails() {
			a = r
		} else {
			b = r
		}
	}
	return a.Crossing(b)
}

// logBetween returns the log of the probability that a standard normal number lies between two values.
func logBetween(low, high float64) float64 {
	if low > 0 {
		low, high = -high, -low // the lower tail has the digits
	}
	return logspace.Sub(gauss.LogCDF(high), gauss.LogCDF(low))
}

// inStep does some work on each line. All lines go in step, so that the model gets their points as one
// block. It reports false if the budget ends first.
func inStep(e *limitstate.Evaluator, lines []*line, work func(i int, l *line)) bool {
	type waiting struct {
		*line
		next   func() (float64, bool)
		margin float64
	}
	var all []*waiting
	for i, l := range lines {
		w := &waiting{line: l}
		next, stop := iter.Pull(func(yield func(float64) bool) {
			l.marginAt = func(t float64) float64 {
				if !yield(t) {
					return limitstate.Undefined // the work then soon ends
				}
				return w.margin
			}
			work(i, l)
		})
		defer stop()
		w.next = next
		all = append(all, w)
	}
	for len(all) > 0 {
		var points [][]float64
		all = slices.DeleteFunc(all, func(w *waiting) bool {
			t, asks := w.next()
			if asks {
				points = append(points, vec.Stepped(w.foot, t, w.direction.Alpha))
			}
			return !asks
		})
		margins := e.AtPoints(limitstate.System, points)
		if margins == nil {
			return false
		}
		for i, w := range all {
			w.margin = w.direction.scaledMargin(e.Event, points[i], margins[i])
		}
	}
	return true
}
