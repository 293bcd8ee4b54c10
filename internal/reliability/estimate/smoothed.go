package estimate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/parallel"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// ExtrapolateTail guesses the log of a probability from n plain samples, by carrying on the lower tail of
// their margins. It only serves to rank events, and is NaN if the budget is spent.
func ExtrapolateTail(e limitstate.Event, m *budget.Meter, seed random.Seed, n int) float64 {
	w, margins := newWorkspace(e, m), []float64{}
	defer w.release()
	w.stream = seed.Stream()
	if !w.firstLevel(n, func(s Samples) { margins = append(margins, s.Margin...) }) {
		return math.NaN()
	}
	slices.Sort(margins)
	if failed := slices.IndexFunc(append(margins, 1), func(g float64) bool { return g > 0 }); failed >= n/10 {
		return math.Log(float64(failed) / float64(n))
	}
	scores := make([]float64, n/5)
	for i := range scores {
		scores[i] = gauss.Quantile(math.Log((float64(i) + 0.5) / float64(n)))
	}
	if offset, slope := stat.LinearRegression(scores, margins[:len(scores)], nil, false); slope > 0 {
		return gauss.LogCDF(-offset / slope)
	}
	return math.Inf(-1)
}

// Smoothed returns a plan whose Compare runs other events only on some samples near the
// boundary: about kept of them for so many units. That suits a costly model and small changes.
func Smoothed(plan Plan, units int64, kept int) Plan {
	if s, ok := plan.(*Sampling); ok {
		return smoothed{s, float64(kept) / float64(max(1, units))}
	}
	return plan
}

type smoothed struct {
	*Sampling
	share float64 // samples for each unit
}

func (f smoothed) Cost(units int64) int64 { return int64(f.share * float64(units)) }

// weighted is a sample that has a weight.
type weighted struct {
	u              []float64
	margin, weight float64
}

type collector struct{ found []weighted }

func (c *collector) Observe(s Samples) {
	for i, weight := range s.Weight {
		if weight > 0 {
			c.found = append(c.found, weighted{s.U.AppendPoint(nil, i), s.Margin[i], weight})
		}
	}
}

func (c *collector) Close(int) (found []weighted) {
	found, c.found = c.found, nil
	return found
}

// Compare counts a sample near the boundary as partly failed, which takes out much noise.
func (f smoothed) Compare(m *budget.Meter, seed random.Seed, units int64, others []limitstate.Event) []Change {
	const mostNumbers, drawnForEachKept, fewestDrawn = 3e7, 3, 64
	var all []weighted
	drawn := min(units, drawnForEachKept*f.Cost(units), max(fewestDrawn, mostNumbers/f.Sampling.Cost(int64(1+f.event.Dim))))
	if !Extend(f.Start(m, seed), drawn, 1, func() Observer[[]weighted] { return &collector{} }, func(batch []weighted) { all = append(all, batch...) }) {
		return nil
	}
	pool, total, width := thin(all, float64(f.Cost(units)), seed.For("thin").Stream())
	if total == 0 || m.Left() < int64(len(pool)*len(others)) {
		return nil
	}
	failed := func(g float64) float64 { return min(1, max(0, 0.5-g/(2*width))) }
	changes := make([]Change, len(others))
	parallel.For(len(others), func(k int) {
		w, t := newWorkspace(others[k], m), Tally{}
		defer w.release()
		for some := range slices.Chunk(pool, vec.BlockSize) {
			s := w.samples(len(some))
			for i, each := range some {
				s.U.SetPoint(i, each.u)
			}
			if !w.evaluate(s) {
				continue
			}
			for i, each := range some {
				t.Count(each.weight * (failed(s.Margin[i]) - failed(each.margin)))
			}
		}
		changes[k] = Change{t.Sum / total, math.Sqrt(t.Squares) / total}
	})
	if m.Stopped() {
		return nil
	}
	return changes
}

// thin keeps about so many samples, the likelier the nearer they are to the boundary, with
// their weights raised to match. It also returns the weight of the samples that fail, and
// the margin within which a third of that weight lies on either side.
func thin(all []weighted, kept float64, stream random.Stream) (pool []weighted, total, width float64) {
	slices.SortStableFunc(all, func(a, b weighted) int { return cmp.Compare(a.margin, b.margin) })
	for _, each := range all {
		if each.margin <= 0 {
			total += each.weight
		}
	}
	worth, sum, below := make([]float64, len(all)), 0.0, 0.0
	width = math.MaxFloat64 / 4
	for i, each := range all {
		below += each.weight
		ratio := below / total // 1 at the limit surface
		worth[i] = each.weight / ratio / math.Sqrt(ratio)
		if ratio <= 1 {
			worth[i] = each.weight * math.Sqrt(ratio)
		}
		if ratio < 2.0/3 || ratio > 4.0/3 {
			width = min(width, math.Abs(each.margin))
		}
		sum += worth[i]
	}
	for i, each := range all {
		if chance := min(1, kept*worth[i]/sum); stream.Uniform() < chance {
			pool = append(pool, weighted{each.u, each.margin, each.weight / chance})
		}
	}
	return pool, total, max(width, 1e-300)
}
