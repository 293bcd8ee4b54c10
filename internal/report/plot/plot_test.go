package plot_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/report/plot"
)

var zero = math.Inf(-1)

func TestNumbers(t *testing.T) {
	for want, got := range map[string]plot.Number{
		"4.79×10<sup>−4</sup>":   plot.Probability(math.Log10(4.79e-4)),
		"1.00×10<sup>−3</sup>":   plot.Probability(math.Log10(9.9996e-4)),
		"3.16×10<sup>−401</sup>": plot.Probability(-400.5),
		"0.100":                  plot.Probability(math.Log10(0.09999)),
		"0.999900":               plot.Probability(math.Log10(0.9999)),
		"0":                      plot.Probability(zero),
		"1":                      plot.Probability(0),
		"–":                      plot.Round(math.NaN(), 4),
		"−1.3×10<sup>6</sup>":    plot.Round(-1.3e6, 4),
		"10<sup>5</sup>":         plot.Round(99999.9, 4),
		"12350":                  plot.Round(12345.6, 4),
		"0.00":                   plot.Fixed(-0.001, 2),
	} {
		if string(got.HTML()) != want {
			t.Errorf("got %s, want %s", got.HTML(), want)
		}
	}
}

func TestTicks(t *testing.T) {
	for want, scale := range map[string]plot.Scale{
		"11 11.5 12 12.5 13":     plot.Linear([]float64{11, 13}),
		"0 0.5 1 1.5":            plot.Roomy([]float64{0, 1.34}),
		"1.0000002e6 1.000001e6": plot.Linear([]float64{1e6 + 0.1, 1e6 + 1}),
		"1e-4 1e-3 1e-2 1e-1":    plot.Log([]float64{-3.3, -1.4}),
		"0.2 0.5":                plot.Log([]float64{math.Log10(0.3)}),
		"0.5 1":                  plot.Log([]float64{0}),
		"0 1e-5 1e-4 1e-3 1e-2":  plot.Log([]float64{zero, -4.5, math.NaN(), -2.5}),
		"0 1e-6 1e-4 1e-2 1":     plot.Log([]float64{zero}),
		"0.5 1e-1 0.9 1e-2 0.99": plot.Normal(3.5),
		"1e-12 1e-9 1e-6 1e-3 1": plot.Log([]float64{-11.5, -0.5}),
		"4.6 4.8 5 5.2 5.4":      plot.Linear([]float64{5}),
	} {
		var labels []string
		for _, tick := range scale.Ticks {
			labels = append(labels, tick.Label.String())
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestALineHasAGapWhereAValueIsMissing(t *testing.T) {
	x := []float64{0, 1, 2, 3, 4}
	f := plot.Figure{X: plot.Linear(x), Y: plot.Linear(x)}
	f.Line("", x, []float64{0, 1, math.NaN(), 3, 9})
	if got, want := f.Shapes[0].Path, "M0 100L25 75M75 25L100 0"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func FuzzScales(f *testing.F) {
	for _, pair := range [][2]float64{{0, 0}, {-3, -3}, {zero, -400}, {-math.MaxFloat64, math.MaxFloat64}, {5e-324, 1e-323}, {1, 1 + 1e-15}, {-1e18, -1e18}} {
		f.Add(pair[0], pair[1])
	}
	f.Fuzz(func(t *testing.T, a, b float64) {
		values, logs := []float64{a, b}, []float64{-math.Abs(a), -math.Abs(b)}
		for i, s := range []plot.Scale{plot.Linear(values), plot.Roomy(values), plot.Log(logs)} {
			places := []float64{s.At(s.Low), s.At(s.High)}
			for _, tick := range s.Ticks {
				places = append(places, s.At(tick.Value))
			}
			if len(s.Ticks) == 0 || len(s.Ticks) > 8 || slices.ContainsFunc(places, math.IsNaN) || !slices.IsSorted(places[2:]) {
				t.Errorf("scale %d is %+v", i, s)
			}
		}
	})
}
