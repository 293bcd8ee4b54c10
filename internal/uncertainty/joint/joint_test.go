package joint_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// Lognormal marginals with a Gaussian copula are a multivariate normal in logs.
func TestCopulaAgainstTheMultivariateNormal(t *testing.T) {
	p, err := document.Parse([]byte(`{"failure": "a > 1", "parameters": {"r": {"interval": [0, 0.7]}}, "variables": {
		"a": {"distribution": "lognormal", "mu_log": 1, "sigma_log": 1},
		"alone": {"distribution": "exponential", "rate": 1},
		"b": {"distribution": "lognormal", "mu_log": 0, "sigma_log": 2},
		"c": {"distribution": "lognormal", "mu_log": -1, "sigma_log": 1}},
		"correlations": [{"between": ["c", "b"], "rho": -0.4}, {"between": ["a", "c"], "rho": "r"}]}`), document.Options{})
	if err != nil {
		t.Fatal(err)
	}
	factor := p.Factors[0]
	if len(p.Factors) != 2 || !slices.Equal(factor.Variables, []int{0, 2, 3}) || !slices.Equal(factor.Parameters, []int{0}) {
		t.Fatalf("the first of %d factors is %+v", len(p.Factors), factor)
	}
	law, err := factor.At([]float64{0.6})
	if err != nil {
		t.Fatal(err)
	}
	want := mat.NewSymDense(3, []float64{1, 0, 0.6, 0, 4, -0.8, 0.6, -0.8, 1})
	reference, _ := distmv.NewNormal([]float64{1, 0, -1}, want, nil)

	const blocks = 100
	u, x, stream := vec.NewBlock(3), vec.NewBlock(4), random.Seed(1).Stream()
	logs := mat.NewDense(blocks*vec.BlockSize, 3, nil)
	for block := range blocks {
		stream.Normals(u.Data)
		law.Transform(x, u)
		for i := range x.Len {
			values, row := slices.Delete(x.AppendPoint(nil, i), 1, 2), logs.RawRowView(block*vec.BlockSize+i)
			for j, value := range values {
				row[j] = math.Log(value)
			}
			if got, want := law.LogPDF(values), reference.LogProb(row)-row[0]-row[1]-row[2]; math.Abs(got-want) > 1e-9 {
				t.Fatalf("the log density at %v is %g, want %g", values, got, want)
			}
		}
	}
	var got mat.SymDense
	if stat.CovarianceMatrix(&got, logs, nil); !mat.EqualApprox(&got, want, 0.05) {
		t.Errorf("the covariance is\n%.3f", mat.Formatted(&got))
	}
}

func TestComponents(t *testing.T) {
	got := joint.Components(7, [][]int{{5, 3}, nil, {6, 1, 4}, {3, 0}, {4, 6}})
	if want := [][]int{{0, 3, 5}, {1, 4, 6}, {2}}; !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v", got)
	}
}
