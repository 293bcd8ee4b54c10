package dist_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/interval"
	"github.com/pfbound/pfbound/internal/uncertainty/dist"
)

// rangeOf returns a range in which a field is valid. A third are points, and a third are narrow.
func rangeOf(random *rand.Rand, field string) interval.Interval {
	from, to := 0.3, 6.0
	switch field {
	case "cov", "std", "sigma_log":
		from, to = 0.03, 1.2
	case "mean", "mode":
		from, to = 1, 3
	case "location", "mu_log", "lower":
		from, to = -2, 1
	case "upper":
		from, to = 3, 5
	}
	low := from + (to-from)*random.Float64()
	return interval.Interval{Low: low, High: low + (to-low)*[]float64{0, 0.01, random.Float64()}[random.IntN(3)]}
}

// inside returns a point of a range, and half of the time an end.
func inside(random *rand.Rand, r interval.Interval) float64 {
	if r.IsPoint() {
		return r.Low
	}
	return min(r.High, max(r.Low, r.Low+r.Width()*(2*random.Float64()-0.5)))
}

// The enclosure is held against the probabilities on either side of it, which do not go through any quantile.
func TestCoversHoldEveryMember(t *testing.T) {
	t.Parallel()
	const lanes = 64 // enough for the tables
	for _, family := range dist.Families() {
		for _, form := range dist.Forms(family) {
			random, covered := rand.New(rand.NewPCG(1, 2)), 0
			for trial := range 60 {
				var fields []interval.Interval
				for _, field := range form.Fields {
					fields = append(fields, rangeOf(random, field))
				}
				cover, ok := form.Cover(fields)
				cuts := []interval.Interval{interval.Point(math.Inf(-1)), interval.Point(math.Inf(1))}
				if trial%3 == 0 && ok {
					cuts = []interval.Interval{{Low: 0.5, High: 0.5 + 0.3*float64(trial%2)}, rangeOf(random, "mode")}
					cover, ok = cover.Truncated(cuts[0], cuts[1])
				}
				if !ok {
					continue
				}
				covered++
				blocks := interval.NewBlocks(3, lanes-trial%2)
				x, z := blocks[0], blocks[1]
				for lane := range z.Low {
					low := 14*random.Float64() - 7
					z.Set(lane, interval.Interval{Low: low, High: low + random.Float64()*float64(lane%2)})
				}
				cover.Apply(x, z, blocks[2])
				for range 8 {
					checkMember(t, family, anyMember(random, form, fields, cuts), x, z)
				}
			}
			if covered < 45 {
				t.Errorf("%s with %v has a cover only %d times", family, form.Fields, covered)
			}
		}
	}
}

// anyMember returns nil if the cuts leave no probability.
func anyMember(random *rand.Rand, form dist.Form, fields, cuts []interval.Interval) dist.Distribution {
	var values []float64
	for _, field := range fields {
		values = append(values, inside(random, field))
	}
	d, _ := form.New(values...)
	if !math.IsInf(cuts[0].Low, -1) {
		d, _ = dist.Truncate(d, inside(random, cuts[0]), inside(random, cuts[1]))
	}
	return d
}

func checkMember(t *testing.T, family string, d dist.Distribution, x, z interval.Block) {
	t.Helper()
	for lane := 0; d != nil && lane < x.Len(); lane++ {
		below, above := d.Tails(x.Low[lane]).Below, d.Tails(x.High[lane]).Above
		if !x.At(lane).Known() || below > gauss.LogCDF(z.Low[lane]) || above > gauss.LogCDF(-z.High[lane]) {
			t.Fatalf("%s %+v: the scores %v give %v, whose scores are %.12g and %.12g", family, d, z.At(lane), x.At(lane), gauss.Quantile(below), -gauss.Quantile(above))
		}
	}
}

func TestTheCoverOfOneDistributionIsThin(t *testing.T) {
	t.Parallel()
	cover, _ := dist.Forms("weibull")[2].Cover([]interval.Interval{interval.Point(2), interval.Point(3)})
	blocks := interval.NewBlocks(3, 1)
	blocks[1].Fill(interval.Point(2))
	cover.Apply(blocks[0], blocks[1], blocks[2])
	if x, want := blocks[0].At(0), 3*math.Sqrt(-gauss.LogCDF(-2)); !x.Holds(want) || x.Width() > 1e-6 {
		t.Errorf("got %v, want %g", x, want)
	}
}
