package joint

import (
	"fmt"
	"strings"

	"github.com/pfbound/pfbound/internal/text/suggest"
)

// Error says why there is no distribution at some value of the parameters.
type Error struct {
	Variable string // empty if the correlations are at fault
	Field    string
	Between  []string // the two variables of a rho that is out of range
	Message  string
}

func (e *Error) Error() string {
	if e.Variable == "" {
		return e.Message
	}
	return "variable " + e.Variable + ": " + e.Message
}

// At returns the error with the point of the parameters in its message, ahead
// of any advice.
func (e *Error) At(point string) *Error {
	placed := *e
	if cause, _, _ := strings.Cut(e.Message, ";"); point != "" {
		placed.Message = cause + " at " + point + e.Message[len(cause):]
	}
	return &placed
}

func rhoError(a, b string, rho float64) error {
	return &Error{
		Field: "rho", Between: []string{a, b},
		Message: fmt.Sprintf("rho between %s and %s must lie strictly between -1 and 1, but is %.6g", a, b, rho),
	}
}

func (f *Factor) inconsistency() error {
	names := make([]string, len(f.members))
	for i, v := range f.members {
		names[i] = v.Name
	}
	return &Error{Message: fmt.Sprintf(
		"the correlations of %s contradict each other: with 0 for the pairs that are not listed, their matrix is not positive definite",
		suggest.Excerpt(strings.Join(names, ", ")))}
}
