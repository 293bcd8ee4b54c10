package estimate

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/logspace"
)

// reading is the margin g at the place t of a line.
type reading struct{ t, g float64 }

func (r reading) fails() bool { return r.g <= 0 }

// root returns where the straight line through two readings has the margin 0.
func (r reading) root(other reading) float64 { return r.t + r.g/r.slope(other) }

// crossing is root for close readings on either side, whose margins need have no slope.
func (r reading) crossing(other reading) float64 {
	if hasSlope(r.g) && hasSlope(other.g) {
		return r.root(other)
	}
	return (r.t + other.t) / 2
}

// slope returns how fast the margin falls between two readings.
func (r reading) slope(other reading) float64 { return (r.g - other.g) / (other.t - r.t) }

// line is the points foot + t·alpha for t ≥ from, among which failure is looked for.
type line struct {
	foot, alpha []float64
	scale       *scale // nil if the margin is read as it is
	from        float64
	low, high   float64 // outside these, what fails is too unlikely to look for
	tolerance   float64 // of a place where failure begins or ends
	dice        float64 // a uniform number for verify

	guess, slope float64 // of the crossing and the margin there; seek improves on both

	ask func(t float64) float64 // returns the margin at a place

	logP      float64 // that a standard normal t fails
	undefined bool    // a margin that was read has no value
	odd       bool    // failure does not go on for ever past one crossing
}

func (l *line) read(t float64) reading {
	r := reading{t, l.ask(t)}
	l.undefined = l.undefined || IsUndefined(r.g)
	return r
}

// seek takes it that the line is safe up to one crossing, and finds that with the secant
// method, which mostly takes one or two runs.
func (l *line) seek() {
	b := bracket{safe: reading{t: math.Inf(-1)}, failed: reading{t: math.Inf(1)}, stride: 0.5}
	var last reading
	for try, t := 0, l.guess; ; try++ {
		r := l.read(min(l.high, max(l.low, t)))
		b.narrow(r)
		smooth, doubt := hasSlope(r.g) && l.slope > 0, 0.3 // doubt is the relative error of the slope
		if try > 0 {
			smooth, doubt = l.secant(last, r)
		}
		if t, last = r.t+r.g/l.slope, r; r.g == 0 { // the very crossing, or a plateau behind it
			t, doubt = r.t-l.tolerance, 1
		}
		switch smooth = smooth && b.safe.t <= t && t <= b.failed.t; {
		case smooth && doubt < 1 && math.Abs(t-r.t)*doubt < l.tolerance:
		case b.failed.t-b.safe.t < 2*l.tolerance:
			t = b.safe.crossing(b.failed)
		case b.safe.t >= l.high:
			t = math.Inf(1)
		case b.failed.t <= l.low:
			t = l.from
		default:
			if !smooth || t == r.t || try > 8 {
				t = b.next()
			}
			t = min(r.t+4, max(r.t-4, t))
			continue
		}
		l.guess, l.logP = t, gauss.LogCDF(-max(t, l.from))
		return
	}
}

// secant takes the slope from two readings. It reports whether the margin has behaved as a
// smooth one does, and by what share the slope has changed.
func (l *line) secant(last, r reading) (smooth bool, doubt float64) {
	slope := last.slope(r)
	if !hasSlope(r.g) || !hasSlope(last.g) || !(slope > 0) {
		return false, math.Inf(1)
	}
	doubt, l.slope = 0.05+math.Abs(math.Log(slope/l.slope)), slope
	return math.Abs(r.g) < 0.7*math.Abs(last.g), doubt
}

// bracket is the nearest readings on either side of a crossing. One may still be at infinity.
type bracket struct {
	safe, failed reading
	stride       float64
}

func (b *bracket) narrow(r reading) {
	if r.fails() {
		b.failed = r
	} else {
		b.safe = r
	}
}

// next returns the middle, or goes on in longer and longer strides towards an open end.
func (b *bracket) next() float64 {
	stride := b.stride
	switch b.stride *= 2; {
	case math.IsInf(b.failed.t, 1):
		return b.safe.t + stride
	case math.IsInf(b.safe.t, -1):
		return b.failed.t - stride
	}
	return (b.safe.t + b.failed.t) / 2
}

// verify runs a point that is drawn from what seek takes to fail. Where failure is common, one
// from the safe part tells as much, and is run too.
func (l *line) verify() {
	if t := -gauss.Quantile(l.logP + math.Log(l.dice)); t < l.high+1 {
		l.odd = !l.read(max(t, l.guess+4*l.tolerance)).fails()
	}
	if t := gauss.Quantile(gauss.LogCDF(l.guess) + math.Log(l.dice)); l.guess < 1 && t > max(l.from, l.low) {
		l.odd = l.odd || l.read(min(t, l.guess-4*l.tolerance)).fails()
	}
}

// scan assumes nothing of the line but that what fails, or is safe, is wider than the spacing
// of its readings.
func (l *line) scan() {
	const spacing = 0.25
	var readings []reading
	for t := l.low + l.dice*spacing; t < l.high; t += spacing {
		readings = append(readings, l.read(t))
	}
	for _, t := range []float64{l.low, l.guess + 0.02, l.high} {
		readings = append(readings, l.read(min(l.high, max(l.low, t))))
	}
	slices.SortFunc(readings, func(a, b reading) int { return cmp.Compare(a.t, b.t) })
	begins := l.from
	l.logP = math.Inf(-1)
	for i, r := range readings[1:] {
		if before := readings[i]; before.fails() != r.fails() {
			crossing := l.bisect(before, r)
			if before.fails() {
				l.logP = logspace.Add(l.logP, logBetween(begins, crossing))
			}
			begins = crossing
		}
	}
	if readings[len(readings)-1].fails() {
		l.logP = logspace.Add(l.logP, gauss.LogCDF(-begins))
	}
}

// bisect returns the crossing between two readings.
func (l *line) bisect(a, b reading) float64 {
	for b.t-a.t > l.tolerance {
		if r := l.read((a.t + b.t) / 2); r.fails() == a.fails() {
			a = r
		} else {
			b = r
		}
	}
	return a.crossing(b)
}

// logBetween returns the log of the probability that a standard normal number is between two.
func logBetween(low, high float64) float64 {
	if low > 0 {
		low, high = -high, -low // the lower tail has the digits
	}
	return logspace.Sub(gauss.LogCDF(high), gauss.LogCDF(low))
}

// walk does some work on each line. All lines go in step, so that the model gets their points
// as one block. It reports false if the budget ends first.
func (s *scout) walk(lines []*line, work func(i int, l *line)) bool {
	type walker struct {
		*line
		next   func() (float64, bool)
		margin float64
	}
	var walkers []*walker
	for i, l := range lines {
		w := &walker{line: l}
		next, stop := iter.Pull(func(yield func(float64) bool) {
			l.ask = func(t float64) float64 {
				if !yield(t) {
					return undefined // the work then soon ends
				}
				return w.margin
			}
			work(i, l)
		})
		defer stop()
		w.next, walkers = next, append(walkers, w)
	}
	for len(walkers) > 0 {
		var points [][]float64
		walkers = slices.DeleteFunc(walkers, func(w *walker) bool {
			t, asks := w.next()
			if asks {
				points = append(points, stepped(w.foot, t, w.alpha))
			}
			return !asks
		})
		margins := s.marginsAt(Whole, points)
		if margins == nil {
			return false
		}
		for i, w := range walkers {
			w.margin = w.scale.read(s.event, points[i], margins[i])
		}
	}
	return true
}
