package dist

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/interval"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Cover encloses the quantiles of a set of distributions. At every probability, each quantile of the set
// lies between the least quantile of Least and the greatest of Greatest. It is safe for concurrent use.
type Cover struct {
	Least, Greatest []*Transform
	Values          interval.Interval // no distribution of the set has a value outside these
}

// An enclosure of a quantile allows for these errors of a Transform: in the score of a closed form, in any
// other score, and as a share of the value. Each is at least a hundred times the worst that the tests meet.
const (
	closedFormError = 1e-12
	ScoreError      = 1e-7
	ValueError      = 1e-12
)

// Cover returns the cover of the distributions whose fields lie in some ranges. It reports false if it
// finds none, as where the ranges allow a negative spread.
func (f Form) Cover(fields []interval.Interval) (c Cover, ok bool) {
	corners := f.corners
	if corners == nil || !slices.ContainsFunc(fields, func(field interval.Interval) bool { return !field.IsPoint() }) {
		corners = f.cornersOfFields
	}
	least, greatest := corners(fields)
	c.Values = interval.Interval{Low: math.Inf(1), High: math.Inf(-1)}
	for i, values := range slices.Concat(least, greatest) {
		d, err := f.New(values...)
		if err != nil {
			return Cover{}, false
		}
		lower, upper := d.Support()
		c.Values = c.Values.Hull(interval.Interval{Low: lower, High: upper})
		switch same := slices.IndexFunc(least, func(other []float64) bool { return slices.Equal(other, values) }); {
		case i < len(least):
			c.Least = append(c.Least, NewTransform(d))
		case same >= 0: // the two sides then share its table
			c.Greatest = append(c.Greatest, c.Least[same])
		default:
			c.Greatest = append(c.Greatest, NewTransform(d))
		}
	}
	return c, len(least) > 0
}

// Attained reports whether the quantiles of a Cover belong to members of its set. Otherwise they lie the
// further out the wider the ranges are.
func (f Form) Attained() bool { return !slices.Contains(f.positive, "mean") }

// Scales reports whether a field only multiplies the quantiles, so that a Cover is exact in it.
func (f Form) Scales(field int) bool {
	return f.Fields[field] == "mean" && slices.Contains(f.Fields, "cov")
}

// cornersOfFields serves a form whose quantiles are monotone in each field while the others stay.
func (f Form) cornersOfFields(fields []interval.Interval) (least, greatest [][]float64) {
	least, greatest = [][]float64{nil}, [][]float64{nil}
	for i, field := range fields {
		if field.IsPoint() || f.Fields[i] == f.Location || slices.Contains(f.rising, f.Fields[i]) {
			least, greatest = extended(least, field.Low), extended(greatest, field.High)
		} else {
			least, greatest = extended(least, field.Low, field.High), extended(greatest, field.Low, field.High)
		}
	}
	return least, greatest
}

// extended returns each list with each of some values at its end.
func extended(lists [][]float64, values ...float64) (longer [][]float64) {
	for _, list := range lists {
		for _, value := range values {
			longer = append(longer, append(slices.Clip(list), value))
		}
	}
	return longer
}

// covOfPeak is the cov at which a Weibull median is greatest beside its mean. In the other families, the
// median only falls as the cov grows.
const covOfPeak = 0.16598530575433137

// cornersByMedian returns pairs of a mean and a cov for a family of positive variables.
//
// Their quantiles are not monotone in the cov. But each is the median times a ratio that is: for the gamma
// family by Saunders and Moran ("On the quantiles of the gamma and F distributions", 1978).
func cornersByMedian(mean, cov interval.Interval, fit func(mean, std float64) Distribution) (least, greatest [][]float64) {
	if !(leastCov <= cov.Low && cov.High <= mostCov) {
		return nil, nil
	}
	median := func(cov float64) float64 { return fit(1, cov).Quantile(NormalTails(0)) }
	covs := slices.Compact([]float64{cov.Low, cov.High})
	atEnds := []float64{median(cov.Low), median(cov.High)}
	highest := max(atEnds[0], atEnds[1], median(min(cov.High, max(cov.Low, covOfPeak))))
	for i, each := range covs {
		least = append(least, []float64{mean.Low * (slices.Min(atEnds) / atEnds[i]), each})
		greatest = append(greatest, []float64{mean.High * (highest / atEnds[i]), each})
	}
	return least, greatest
}

// Truncated returns the cover of the set's distributions after each is cut to a range whose ends lie in two
// intervals. It reports false if it finds none.
//
// A cut distribution has, at the probability p, the quantile that the whole has at (1 − p)·F(lower) + p·F(upper).
func (c Cover) Truncated(lower, upper interval.Interval) (cut Cover, ok bool) {
	cut.Values = c.Values.Within(interval.Interval{Low: lower.Low, High: upper.High})
	cut.Least, ok = truncatedSide(c.Least, c.Greatest, lower.Low, upper.Low, 1)
	if ok {
		cut.Greatest, ok = truncatedSide(c.Greatest, c.Least, lower.High, upper.High, -1)
	}
	return cut, ok && lower.Known() && upper.Known()
}

// truncatedSide cuts each of own where its probabilities are those of the most extreme of the other side. The
// sign is 1 if that is the least probability below a cut.
func truncatedSide(own, other []*Transform, lower, upper, sign float64) (cut []*Transform, ok bool) {
	moved := func(t *Transform, x float64) float64 {
		if math.IsInf(x, 0) {
			return x
		}
		extreme := other[0]
		for _, each := range other[1:] {
			if sign*each.Score(x) < sign*extreme.Score(x) {
				extreme = each
			}
		}
		if extreme == t {
			return x
		}
		return t.Quantile(extreme.Tails(x))
	}
	for _, t := range own {
		d, err := Truncate(t.Distribution, moved(t, lower), moved(t, upper))
		if err != nil {
			return nil, false
		}
		cut = append(cut, NewTransform(d))
	}
	return cut, true
}

// Tabulated reports whether the cover's transforms are slow until they have filled their tables.
func (c Cover) Tabulated() bool {
	_, closed := c.Least[0].Distribution.(closedForm)
	return !closed
}

// Apply sets x to an enclosure of the quantiles at the scores z, which may not be x itself. It overwrites
// spare, which has as many lanes.
func (c Cover) Apply(x, z, spare interval.Block) {
	scoreError := closedFormError
	if c.Tabulated() {
		scoreError = ScoreError
	}
	side := func(x, z []float64, transforms []*Transform, shift float64, extreme func(dst, a, b []float64)) {
		vec.Affine(spare.Low, z, 1, shift)
		transforms[0].Apply(x, spare.Low)
		for _, t := range transforms[1:] {
			t.Apply(spare.High, spare.Low)
			extreme(x, x, spare.High)
		}
	}
	side(x.Low, z.Low, c.Least, -scoreError, vec.Min)
	side(x.High, z.High, c.Greatest, scoreError, vec.Max)
	c.Round(x, spare)
}

// Round widens quantiles by their error, within the Values. It overwrites spare.
func (c Cover) Round(x, spare interval.Block) {
	spare.Fill(interval.Interval{Low: 1 - ValueError, High: 1 + ValueError})
	x.Mul(x, spare)
	spare.Fill(c.Values)
	vec.Max(x.Low, x.Low, spare.Low)
	vec.Min(x.High, x.High, spare.High)
	// A quantile that overflowed, or that could not be found, says no more than the support does.
	for _, ends := range [][]float64{x.Low, x.High} {
		for lane := range vec.Outside(ends, -math.MaxFloat64, math.MaxFloat64) {
			if ends := x.At(lane); !ends.Known() || ends.Low > math.MaxFloat64 || ends.High < -math.MaxFloat64 {
				x.Set(lane, c.Values)
			}
		}
	}
}
