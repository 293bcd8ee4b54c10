package kriging_test

import (
	"math"
	"slices"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/kriging"
	"github.com/pfbound/pfbound/internal/numeric/random"
)

// sampled returns runs of a function at random inputs between 1 and 2.
func sampled(stream *random.Stream, runs, dim int, f func(x []float64) float64) (inputs [][]float64, outputs []float64) {
	for range runs {
		x := make([]float64, dim)
		for j := range x {
			x[j] = 1 + stream.Uniform()
		}
		inputs, outputs = append(inputs, x), append(outputs, f(x))
	}
	return inputs, outputs
}

func fitted(t testing.TB, inputs [][]float64, outputs []float64) *kriging.Process {
	t.Helper()
	p, ok := kriging.Fit(inputs, outputs, kriging.Form{}, kriging.Choose, true).With(inputs, outputs)
	if !ok {
		t.Fatal("the covariance is singular")
	}
	return p
}

func TestAProcessPredictsWithinItsDoubt(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		f         func(x []float64) float64
		tolerance float64 // of the root mean square error, in ranges of the function
	}{
		"a plane":              {func(x []float64) float64 { return 3*x[0] - x[1] + 1e6 }, 1e-4},
		"a limit less a power": {func(x []float64) float64 { return 20 - x[0]*x[0]*x[0]/x[1]*x[2] }, 2e-3},
		"a wave":               {func(x []float64) float64 { return math.Sin(6*x[0]) * x[1] }, 5e-3},
		"a kink":               {func(x []float64) float64 { return math.Abs(x[0] - x[1]) }, 3e-2},
	} {
		stream := random.Seed(1).For(name).Stream()
		inputs, outputs := sampled(&stream, 60, 3, c.f)
		p, squares, beyond := fitted(t, inputs, outputs), 0.0, 0
		fresh, truths := sampled(&stream, 400, 3, c.f)
		var scratch kriging.Scratch
		for i, x := range fresh {
			mean, std := p.Predict(x, &scratch)
			squares += math.Pow(p.Output(mean)-truths[i], 2) / float64(len(fresh))
			if math.Abs(mean-p.Warped(truths[i])) > 3*math.Hypot(std, p.Noise()) {
				beyond++
			}
		}
		if rms := math.Sqrt(squares) / (slices.Max(truths) - slices.Min(truths)); rms > c.tolerance || beyond > len(fresh)/10 {
			t.Errorf("%s: the error is %.2g of the range, and %d points lie beyond three deviations", name, rms, beyond)
		}
	}
}

func TestNoiseIsMeasured(t *testing.T) {
	t.Parallel()
	const noise = 0.02
	stream, z := random.Seed(2).Stream(), []float64{0}
	inputs, outputs := sampled(&stream, 150, 2, func(x []float64) float64 {
		stream.Normals(z)
		return x[0] - x[1] + noise*z[0]
	})
	p := fitted(t, inputs, outputs)
	if got := (p.Output(p.Noise()) - p.Output(-p.Noise())) / 2; math.Abs(got/noise-1) > 0.25 {
		t.Errorf("the noise is %g, want %g", got, noise)
	}
}

func TestLeavingARunOutIsFittingWithoutIt(t *testing.T) {
	t.Parallel()
	stream := random.Seed(3).Stream()
	inputs, outputs := sampled(&stream, 20, 2, func(x []float64) float64 { return math.Abs(x[0]-1.4) * x[1] })
	p := fitted(t, inputs, outputs)
	means, _ := p.LeftOut(outputs)
	for i := range inputs {
		others, _ := p.With(slices.Delete(slices.Clone(inputs), i, i+1), slices.Delete(slices.Clone(outputs), i, i+1))
		if want := others.Mean(inputs[i], new(kriging.Scratch)); math.Abs(means[i]-want) > 1e-5 {
			t.Errorf("run %d: got %g, want %g", i, means[i], want)
		}
	}
}
