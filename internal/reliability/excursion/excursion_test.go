package excursion_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/excursion"
)

const instants = 50

// equicorrelated is one channel whose instants have unit variance and share the
// last number of the noise.
type equicorrelated struct{ rho float64 }

func (equicorrelated) Dim() int                         { return instants + 1 }
func (equicorrelated) Delay([]float64, int, *vec.Arena) {}

func (e equicorrelated) Respond(z []float64, _ *vec.Arena) [][]float64 {
	channel := make([]float64, instants)
	vec.Affine(channel, z, math.Sqrt(1-e.rho), math.Sqrt(e.rho)*z[instants])
	return [][]float64{channel}
}

func (e equicorrelated) Row(row []float64, _, instant int, _ *vec.Arena) {
	clear(row)
	row[instant], row[instants] = math.Sqrt(1-e.rho), math.Sqrt(e.rho)
}

// logExact integrates over the shared number, given which the instants are independent.
func (e equicorrelated) logExact(below, above float64) float64 {
	shift := min(below, above) * min(below, above) / 2
	return math.Log(quad.Fixed(func(common float64) float64 {
		mean, spread := math.Sqrt(e.rho)*common, math.Sqrt(1-e.rho)
		logOne := floats.LogSumExp([]float64{gauss.LogCDF((mean - above) / spread), gauss.LogCDF((-below - mean) / spread)})
		logAny := logOne + math.Log(instants)
		if logAny > -25 {
			logAny = math.Log(-math.Expm1(instants * math.Log1p(-min(1, math.Exp(logOne)))))
		}
		return math.Exp(logAny + gauss.LogPDF(common) + shift)
	}, -60, 60, 2000, nil, 0)) - shift
}

func event(response excursion.Response, barriers ...excursion.Barrier) *excursion.Event {
	ones := [][]float64{slices.Repeat([]float64{1}, instants)}
	return &excursion.Event{Response: response, Barriers: barriers, Variance: ones, Change: ones, Stride: 1}
}

func TestSamplerAgainstQuadrature(t *testing.T) {
	const samples, none = 4000, 1e3
	limit := func(side excursion.Side, limit float64) excursion.Barrier {
		return excursion.Barrier{Side: side, Limit: []float64{limit}}
	}
	for _, test := range []struct {
		rho, below, above float64
		barriers          []excursion.Barrier
	}{
		{0, 2.5, 2.5, []excursion.Barrier{limit(excursion.Either, 2.5)}},
		{0.8, none, 3, []excursion.Barrier{limit(excursion.Above, 3)}},
		{0.9, 4, 4.2, []excursion.Barrier{limit(excursion.Below, 4), limit(excursion.Above, 4.2), limit(excursion.Above, 4.3)}},
		{0.99, 37.1, 37.1, []excursion.Barrier{limit(excursion.Either, 37.1)}},
		{0.995, 55, none, []excursion.Barrier{limit(excursion.Below, 55)}}, // 1e-658
	} {
		response := equicorrelated{test.rho}
		sampler, want := event(response, test.barriers...).Sampler(nil), response.logExact(test.below, test.above)
		var spreads []float64
		for _, radius := range []*excursion.Radius{nil, excursion.NewRadius(response.Dim())} {
			stream, z, values := random.Seed(1).Stream(), make([]float64, response.Dim()), make([]float64, samples)
			for i := range values {
				values[i] = sampler.Draw(z, radius, &stream, nil).Value
			}
			mean, spread := stat.MeanStdDev(values, nil)
			if got := math.Log(mean) + sampler.LogScale; !(math.Abs(got-want) < 4*spread/mean/math.Sqrt(samples)) {
				t.Errorf("%+v: the log probability is %g, want %g", test, got, want)
			}
			spreads = append(spreads, spread)
		}
		if test.rho == 0 && spreads[1] >= spreads[0] {
			t.Errorf("directions do not lessen the spread: %v", spreads)
		}
	}
}

func TestExitsAreRicesWhereStepsAreShort(t *testing.T) {
	e := event(nil, excursion.Barrier{Side: excursion.Either, Limit: []float64{3}})
	const angle = 0.05 // the frequency times the step
	e.Change = [][]float64{slices.Repeat([]float64{angle * angle}, instants)}
	got, want := math.Exp(e.LogOutcrossings(&e.Barriers[0], nil)), instants*angle/math.Pi*math.Exp(-4.5)
	if math.Abs(got/want-1) > 0.005 {
		t.Errorf("got %g outcrossings, want %g", got, want)
	}
}

func TestIndexAndLogOutcrossingsAreInverses(t *testing.T) {
	for _, index := range []float64{-20, -3, 0, 0.5, 7.9, 8.1, 50} {
		if got := excursion.Index(excursion.LogOutcrossings(index)); math.Abs(got-index) > 1e-9 {
			t.Errorf("%g comes back as %g", index, got)
		}
	}
}

func TestUnionCountsCommonExitsOnce(t *testing.T) {
	for _, test := range []struct {
		outcrossings    []float64
		coherence, want float64
	}{
		{[]float64{1e-4, 3e-4, 0}, 0, 4e-4},
		{slices.Repeat([]float64{1e-3}, 30), 1, 1e-3},
		{[]float64{1e-3, 4e-3, 2e-3}, 1, 4e-3},
	} {
		logs := make([]float64, len(test.outcrossings))
		for i, outcrossings := range test.outcrossings {
			logs[i] = math.Log(outcrossings)
		}
		if got := math.Exp(excursion.LogUnion(logs, func(_, _ int) float64 { return test.coherence })); math.Abs(got/test.want-1) > 1e-3 {
			t.Errorf("%+v: got %g", test, got)
		}
	}
}
