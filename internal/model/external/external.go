// Package external describes a model that another program computes, and supervises its runs.
package external

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
)

// Spec is what a problem expects of a model.
type Spec struct {
	Name    string // of the model on its server; empty stands for the server's only model
	Config  json.RawMessage
	Inputs  []int // the length of each input vector
	Outputs int   // the length of all output vectors together
	// InputNames has a name for each input, or is nil if the problem gives its inputs by position.
	// Named inputs are sorted by name, and form one vector.
	InputNames  []string
	OutputNames []string
}

// Servers are the servers that the operator has set up, by name.
type Servers map[string]Server

// Server offers models. It is safe for concurrent use.
type Server interface {
	// Open checks that the server has a model like spec. The error is an *Error, or the error of ctx.
	Open(ctx context.Context, spec Spec) (Model, error)
}

// Checker is a Server that can refuse a Spec before a job starts, without any call.
type Checker interface {
	// Check returns the field of the problem's model that does not suit the server, and the reason.
	// Both are empty if nothing is wrong.
	Check(spec Spec) (field, reason string)
}

// Model computes outputs. It is safe for concurrent use.
type Model interface {
	// Concurrency returns how many runs can be under way at once.
	Concurrency() int
	// Run computes the outputs for all input vectors, laid end to end. It asks mayRepeat
	// before each call but the first. The error is an *Error, or the error of ctx; the Calls
	// of the Run hold even then.
	Run(ctx context.Context, input []float64, mayRepeat func() bool) (Run, error)
}

// Run is a finished run of a model.
type Run struct {
	Input  []float64
	Output []float64 // nil if the run crashed
	Crash  string    // what the server said of the crash
	Calls  int       // the number of calls that reached the server
	Known  bool      // the run comes from the problem's table of known runs, and took no call
}

// Excerpt words an input for a message.
func Excerpt(input []float64) string {
	const most = 20 // more numbers would bury the message
	return fmt.Sprintf("%.6g", input[:min(most, len(input))])
}

// Key returns text that is the same only for the same numbers.
func Key(input []float64) string {
	key := make([]byte, 0, 8*len(input))
	for _, x := range input {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x+0)) // 0 and −0 are one number
	}
	return string(key)
}

// Journal stores runs beyond the life of a process.
type Journal interface {
	Load(ctx context.Context) ([]Run, error)
	Save(ctx context.Context, run Run) error
}

// Error is why no run can be had. Unlike a crash, it says nothing of any one input.
type Error struct{ Code, Message string }

func (e *Error) Error() string { return e.Message }

// The codes of an Error.
const (
	CodeUnavailable = "model_unavailable" // the server is down, or its model crashes on everything
	CodeMismatch    = "model_mismatch"    // the server does not have the model that the problem describes
)

// Errorf returns an Error.
func Errorf(code, format string, args ...any) error {
	return &Error{code, fmt.Sprintf(format, args...)}
}
