package dist

import (
	"fmt"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/interval"
)

// families are the distributions that a problem can name, with their forms.
var families = map[string][]Form{
	"beta":        betaForms,
	"exponential": exponentialForms,
	"frechet":     frechetForms,
	"gamma":       gammaForms,
	"gumbel":      gumbelForms(1),
	"gumbel_max":  gumbelForms(1),
	"gumbel_min":  gumbelForms(-1),
	"lognormal":   lognormalForms,
	"normal":      normalForms,
	"rayleigh":    rayleighForms,
	"student_t":   studentForms,
	"triangular":  triangularForms,
	"uniform":     uniformForms,
	"weibull":     weibullForms,
}

// Families returns the names of the distributions, in order.
func Families() []string {
	names := make([]string, 0, len(families))
	for name := range families {
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

// Forms returns the ways to give a member of a family, or nil for an unknown name.
func Forms(family string) []Form { return families[family] }

// Form is a set of fields that fixes a member of a family.
type Form struct {
	Fields   []string
	Defaults map[string]float64 // for the fields that may be left out

	// Location names the field, if any, that shifts the variable and does
	// nothing else; with InLogs it shifts the variable's logarithm.
	Location string
	InLogs   bool

	positive []string
	// A Cover takes every quantile to be monotone in each field, and to rise with the Location and with the
	// rising fields. Where that does not hold, corners returns values of the fields whose quantiles do enclose
	// those of some ranges, or nil.
	rising  []string
	corners func(fields []interval.Interval) (least, greatest [][]float64)
	build   func(values []float64) (Distribution, error)
}

// FieldError says which field makes a distribution impossible, and why.
type FieldError struct{ Field, Message string }

func (e *FieldError) Error() string { return e.Message }

func fieldError(field, format string, args ...any) error {
	return &FieldError{field, fmt.Sprintf(format, args...)}
}

// New returns the distribution with the given values of f.Fields. The error, if
// any, is a *FieldError.
func (f Form) New(values ...float64) (Distribution, error) {
	for i, field := range f.Fields {
		switch value := values[i]; {
		case math.IsNaN(value) || math.IsInf(value, 0):
			return nil, fieldError(field, "%s must be a finite number, but is %g", field, value)
		case value <= 0 && slices.Contains(f.positive, field):
			return nil, fieldError(field, "%s must be positive, but is %.6g", field, value)
		}
	}
	return f.build(values)
}

// support tells momentForms what a family's mean may be.
type support int

const (
	wholeLine    support = iota // any number, and the mean is a location
	positiveHalf                // a positive number
)

// The coefficient of variation of a positive variable must lie between these.
const leastCov, mostCov = 1e-9, 1e3

// momentForms returns the forms that give the mean, with std or with cov.
func momentForms(on support, fit func(mean, std float64) Distribution) []Form {
	checked := func(field string, mean, std float64) (Distribution, error) {
		if cov := std / mean; on == positiveHalf && !(leastCov <= cov && cov <= mostCov) {
			return nil, fieldError(field, "%s gives a coefficient of variation of %.3g, outside 1e-9 to 1000; check the units", field, cov)
		}
		return fit(mean, std), nil
	}
	withStd := Form{
		Fields: []string{"mean", "std"}, positive: []string{"std"}, Location: "mean",
		build: func(v []float64) (Distribution, error) { return checked("std", v[0], v[1]) },
	}
	withCov := Form{
		Fields: []string{"mean", "cov"}, positive: []string{"cov"},
		build: func(v []float64) (Distribution, error) {
			if v[0] == 0 {
				return nil, fieldError("cov", "cov gives no spread where the mean is 0; give std instead")
			}
			return checked("cov", v[0], v[1]*math.Abs(v[0]))
		},
	}
	if on == wholeLine {
		plain := withCov
		withCov.corners = func(v []interval.Interval) (least, greatest [][]float64) {
			if v[0].Holds(0) { // the spread has a kink there
				return nil, nil
			}
			return plain.cornersOfFields(v)
		}
		return []Form{withStd, withCov}
	}
	withStd.positive, withCov.positive, withStd.Location = withStd.Fields, withCov.Fields, ""
	withCov.corners = func(v []interval.Interval) (least, greatest [][]float64) { return cornersByMedian(v[0], v[1], fit) }
	withStd.corners = func(v []interval.Interval) (least, greatest [][]float64) {
		least, greatest = cornersByMedian(v[0], v[1].Over(v[0]), fit)
		for _, corner := range slices.Concat(least, greatest) {
			corner[1] *= corner[0]
		}
		return least, greatest
	}
	return []Form{withStd, withCov}
}

// shapeScaleForm returns the form with a positive shape and scale.
func shapeScaleForm(member func(shape, scale float64) Distribution) Form {
	fields := []string{"shape", "scale"}
	return Form{
		Fields: fields, positive: fields, rising: []string{"scale"},
		build: func(v []float64) (Distribution, error) { return member(v[0], v[1]), nil },
	}
}

func checkOrder(lower, upper float64) error {
	if !(lower < upper) {
		return fieldError("lower", "lower must be less than upper, but they are %.6g and %.6g", lower, upper)
	}
	return nil
}
