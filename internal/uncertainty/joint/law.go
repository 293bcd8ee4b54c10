package joint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/uncertainty/dist"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// Law is the distribution of a Factor at one value of the parameters. It is
// safe for concurrent use.
type Law struct {
	Marginals []*dist.Transform

	variables  []int
	parameters []float64
	cholesky   *mat.TriDense // of the copula's matrix; nil for a single variable
	logDet     float64       // of that factor
	given      *givenScore   // nil unless a p-box is pinned at a score
}

// Member returns a marginal that is picked from a box. Any other has no Box.
func (l *Law) Member(i int) pbox.Member {
	member, _ := l.Marginals[i].Distribution.(pbox.Member)
	return member
}

// Transform maps independent standard normal numbers, one column of u for each
// variable of the factor, to those variables' columns of x.
func (l *Law) Transform(x, u vec.Block) {
	for i, marginal := range l.Marginals {
		column, z := x.Column(l.variables[i]), u.Column(i)
		if l.cholesky != nil {
			vec.Scale(column, z, l.cholesky.At(i, i))
			for j := range i {
				if weight := l.cholesky.At(i, j); weight != 0 {
					vec.Accumulate(column, weight, u.Column(j))
				}
			}
			if l.given != nil {
				l.condition(column, i, u)
			}
			z = column
		}
		marginal.Apply(column, z)
	}
}

// givenScore is the normal score that one variable of a factor is known to have.
type givenScore struct {
	place int
	score float64
}

// condition gives the scores z of variable i their law at the given score. Correlated normal scores
// have it once each has moved by its correlation times the given variable's distance to that score.
func (l *Law) condition(z []float64, i int, u vec.Block) {
	given, rho := l.given.place, 0.0
	for j := range min(i, given) + 1 {
		rho += l.cholesky.At(i, j) * l.cholesky.At(given, j)
	}
	vec.Affine(z, z, 1, rho*l.given.score)
	for j := range given + 1 {
		vec.Accumulate(z, -rho*l.cholesky.At(given, j), u.Column(j))
	}
}

// Scores returns the normal scores of the factor's variables at some independent numbers.
func (l *Law) Scores(independent []float64) []float64 {
	scores := slices.Clone(independent)
	for i := 0; i < len(scores) && l.cholesky != nil; i++ {
		scores[i] = 0
		for j := range i + 1 {
			scores[i] += l.cholesky.At(i, j) * independent[j]
		}
	}
	return scores
}

// Gradient returns the slopes of a function along the normal scores of the factor's variables,
// given those along its independent numbers. Unlike those, they do not depend on the order of
// the variables.
func (l *Law) Gradient(independent []float64) []float64 {
	slopes := slices.Clone(independent)
	for i := len(slopes) - 1; i >= 0 && l.cholesky != nil; i-- {
		for j := i + 1; j < len(slopes); j++ {
			slopes[i] -= l.cholesky.At(j, i) * slopes[j]
		}
		slopes[i] /= l.cholesky.At(i, i)
	}
	return slopes
}

// LogPDF returns the log density at the values of the factor's variables.
func (l *Law) LogPDF(values []float64) float64 {
	sum := 0.0
	for i, marginal := range l.Marginals {
		sum += marginal.LogPDF(values[i])
	}
	if l.cholesky == nil || math.IsInf(sum, -1) {
		return sum
	}
	u := make([]float64, 0, 16)
	for i, marginal := range l.Marginals {
		z := marginal.Score(values[i])
		if math.IsInf(z, 0) {
			return math.Inf(-1)
		}
		rest := z
		for j := range i {
			rest -= l.cholesky.At(i, j) * u[j]
		}
		u = append(u, rest/l.cholesky.At(i, i))
		sum += (z*z - u[i]*u[i]) / 2
	}
	return sum - l.logDet
}
