package csvfile

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	// fewestTests is how many rows make a table that has a shape and statistics.
	fewestTests = 3
	// mostSorted bounds the tests whose median is looked for. Nobody summarises more in a sheet.
	mostSorted = 10_000
	// farDeviations from the mean, a test is rare enough that it hardly equals a statistic by chance.
	farDeviations = 3
	// looseDeviation is how far a standard deviation may be from that of the column, if it was worked out
	// before the tests were rounded or one was corrected. It counts only far from the tests.
	looseDeviation = 0.1
	// fractile is the normal distribution's 95% quantile, which gives a characteristic value.
	fractile = 1.645
	// slack is the relative error of a statistic in a sheet, which prints fifteen digits and adds up in another order.
	slack = 1e-9
	// sumName names the one statistic that no test equals by chance.
	sumName = "sum"
)

// statistic is a number that people work out below a column.
type statistic struct {
	name  string
	value float64
	// ofOrder is set if it is one of the tests itself, so that a tie looks the same.
	ofOrder bool
}

// sample is some tests with their statistics.
type sample struct {
	statistics []statistic
	mean, std  float64
	ties       float64 // the share of the tests that repeat another
}

func newSample(tests []float64) (s sample) {
	if len(tests) < 2 {
		return s
	}
	n, least, most := float64(len(tests)), floats.Min(tests), floats.Max(tests)
	s.mean, s.std = stat.MeanStdDev(tests, nil)
	s.statistics = []statistic{
		{"mean", s.mean, false},
		{sumName, floats.Sum(tests), false},
		{"count", n, false},
		{"range", most - least, false},
		{"standard error", s.std / math.Sqrt(n), false},
	}
	for _, std := range []float64{s.std, s.std * math.Sqrt((n-1)/n)} {
		s.statistics = append(s.statistics,
			statistic{"standard deviation", std, false}, statistic{"variance", std * std, false},
			statistic{"coefficient of variation", std / s.mean, false}, statistic{"coefficient of variation", 100 * std / s.mean, false})
	}
	s.statistics = append(s.statistics, statistic{"minimum", least, true}, statistic{"maximum", most, true},
		statistic{"5% fractile", s.mean - fractile*s.std, false}, statistic{"95% fractile", s.mean + fractile*s.std, false})
	if s.ties = 1; len(tests) <= mostSorted {
		sorted := slices.Sorted(slices.Values(tests))
		s.statistics = append(s.statistics, statistic{"median", (sorted[len(tests)/2] + sorted[(len(tests)-1)/2]) / 2, true})
		s.ties = 1 - float64(len(slices.Compact(sorted)))/n
	}
	return s
}

// match returns the statistic nearest to a value, if that rounds to it at a last digit of the size step.
func (s sample) match(value, step float64) (best statistic, found bool) {
	nearest := step/2 + slack*math.Abs(value)
	for _, each := range s.statistics {
		if distance := math.Abs(each.value - value); distance < nearest {
			best, found, nearest = each, true, distance
		}
	}
	if !found && s.far(value) && math.Abs(value-s.std) < looseDeviation*s.std {
		return statistic{name: "approximate standard deviation", value: s.std}, true
	}
	return best, found
}

// hasMean reports whether the mean rounds to a value at a last digit of the size step.
func (s sample) hasMean(value, step float64) bool { return roundsTo(s.mean, value, step) }

func roundsTo(exact, value, step float64) bool {
	return math.Abs(exact-value) < step/2+slack*math.Abs(value)
}

// matchLimit returns the limit at two or three standard deviations from the mean that rounds to a value.
// Only rows with odd labels are compared with limits, since more statistics would raise more false doubts.
func (s sample) matchLimit(value, step float64) (limit statistic, found bool) {
	for name, factor := range map[string]float64{"minus two": -2, "plus two": 2, "minus three": -3, "plus three": 3} {
		if exact := s.mean + factor*s.std; s.std > step && roundsTo(exact, value, step) {
			return statistic{name: "mean " + name + " standard deviations", value: exact}, true
		}
	}
	return limit, false
}

// far reports whether a value lies where tests hardly do.
func (s sample) far(value float64) bool { return math.Abs(value-s.mean) > farDeviations*s.std }

// chance returns about how likely a further test is to round to a given number among the tests.
func (s sample) chance(step float64) float64 {
	return max(s.ties/float64(len(s.statistics)), step/(math.Sqrt(2*math.Pi)*s.std))
}
