package pfbound

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/solve"
)

// Error is the reason why a problem has no result.
type Error struct {
	// Code is "invalid_problem" if the document is wrong. Otherwise it is the code with which a job
	// of the service fails, such as "invalid_distribution" or "model_mismatch".
	Code string
	// Message says what is wrong. For a wrong document it has a line for each fault, which starts
	// with the fault's JSON pointer, or with its line and column if the text is not JSON.
	Message string
}

// Error returns the Message.
func (e *Error) Error() string { return e.Message }

const codeInvalidProblem = "invalid_problem"

// publicError turns an error that is the problem's own into an *Error, and returns any other error unchanged.
func publicError(err error) error {
	if failure, ok := errors.AsType[*solve.Failure](err); ok {
		return &Error{Code: failure.Code, Message: strings.TrimSpace(failure.Message + "\n" + failure.Stack)}
	}
	if faults, ok := errors.AsType[document.Faults](err); ok {
		for i, fault := range faults {
			if fault.Pointer == "/model/server" { // the usual advice is about a flag of the command
				faults[i].Message = fmt.Sprintf("server must be %q, which stands for Options.Functions", functionServerName)
			}
		}
		return &Error{Code: codeInvalidProblem, Message: faults.Error()}
	}
	if document.IsWrong(err) {
		return &Error{Code: codeInvalidProblem, Message: err.Error()}
	}
	return err
}
