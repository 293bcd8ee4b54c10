package main

import (
	"errors"
	"fmt"

	"github.com/pfbound/pfbound/internal/solve"
)

// errNotMet is the error for which the exit status is 3.
var errNotMet = errors.New("the check has failed")

// checkFlag is the flag with which a script asks for a verdict.
type checkFlag struct {
	Check bool `help:"Exit with 3 unless the verdict on the problem's target is met."`
}

func (f checkFlag) check(result *solve.Result) error {
	switch {
	case !f.Check:
	case result.Verdict == nil:
		return fmt.Errorf(`%w: the problem has no target; add one, as in "target": {"beta": 3.8}`, errNotMet)
	case result.Verdict.State != solve.Met:
		return fmt.Errorf("%w: the verdict is %s", errNotMet, result.Verdict.State)
	}
	return nil
}
