// Package pfbound bounds the failure probability of a structure whose distributions are known only
// imprecisely.
//
// [Solve] takes the JSON document that the command and the service take, and solves it in the calling
// process. The problem's model may be a Go [Function]. The page docs/problem.md of the manual describes
// the document, and docs/library.md describes this package.
package pfbound

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/solve"
)

// Options are what a problem may need besides its document. The zero value serves a problem that
// names no file and no Go function.
type Options struct {
	// Files holds the tables, matrices and meshes that the problem names.
	Files fs.FS
	// Functions are the models that the problem may name. A problem chooses a function with a
	// model of the type "external" or "umbridge", whose "server" is "go" and whose "name" is a key of
	// this map. An "external" model needs no name if the map has only one function.
	Functions map[string]Function
	// Concurrency is the largest number of calls to a Function that are under way at once.
	// The default is 1, so that a Function need not be safe for concurrent use.
	Concurrency int
}

// Result is the answer to a problem.
type Result struct {
	// Lower and Upper are the least and the greatest failure probability. They are nil if the
	// problem has no failure condition, and asks only for moments.
	Lower, Upper *Bound
	// Guarantee is a number that the failure probability passes at no value of the unknowns, with the
	// confidence of the analysis. It is nil if there is none, as for a Function.
	Guarantee *float64
	// Verdict is nil if the problem has no target.
	Verdict *Verdict
	// Evaluations is the number of runs of the model.
	Evaluations int64
	// Warnings are the reasons to read the result with care.
	Warnings []Warning
	// JSON is the whole result, with its curves, design points and moments. The schema Result
	// of [OpenAPI] describes it.
	JSON json.RawMessage
}

// Bound is one end of the range of the failure probability.
type Bound struct {
	// PF is the failure probability.
	PF float64
	// CI95 is the 95% confidence interval of PF. It is nil if the estimator has no sampling
	// error, as FORM has none.
	CI95 *[2]float64
	// At gives the value of each parameter at which the bound is attained.
	At map[string]float64
	// Estimated is false if the budget ended before the bound was estimated. PF is then 0 for the
	// lower bound, and 1 for the upper bound.
	Estimated bool
}

// Verdict says whether the problem's target is met.
type Verdict struct {
	State      string // "met", "violated", "depends" or "undecided"
	Guaranteed bool   // the State is "met", and the Guarantee meets the target too
	Message    string // the verdict in one sentence
}

// Warning is a reason to read a result with care.
type Warning struct {
	Code    string // such as "target_not_met"; OpenAPI lists the codes
	Message string
}

// Solve solves the problem in a JSON document, on all cores. Several calls may run at once.
// Pass nil for the default options.
//
// The error is an [*Error] if the problem is wrong or has no result. Otherwise it is the error with
// which a file could not be read, or the cause with which ctx ended. A budget that runs out is no
// error: the Result then has a warning.
func Solve(ctx context.Context, problem []byte, options *Options) (*Result, error) {
	if options == nil {
		options = new(Options)
	}
	servers := external.Servers{functionServerName: functionServer{options}}
	task, err := solve.Prepare(problem, options.files(), servers)
	if err != nil {
		return nil, publicError(err)
	}
	solved, err := task.Run(ctx, new(budget.Gauge))
	if err != nil {
		return nil, publicError(err)
	}
	text, err := json.Marshal(solved)
	if err != nil {
		return nil, fmt.Errorf("encode the result: %w", err)
	}
	result := &Result{Evaluations: solved.Evaluations, JSON: text}
	if task.Failure != nil {
		result.Lower, result.Upper = publicBound(solved.Lower), publicBound(solved.Upper)
		result.Guarantee = solved.Guarantee.Upper
	}
	if v := solved.Verdict; v != nil {
		result.Verdict = &Verdict{State: v.State, Guaranteed: v.Guaranteed, Message: v.Message}
	}
	for _, warning := range solved.Warnings {
		result.Warnings = append(result.Warnings, Warning{Code: warning.Code, Message: warning.Message})
	}
	return result, nil
}

func publicBound(b solve.Bound) *Bound {
	return &Bound{PF: b.PF, CI95: b.CI95, At: b.At, Estimated: b.Estimated == nil || *b.Estimated}
}

// files returns the function that opens the files which a problem names.
func (o *Options) files() document.Files {
	return func(name string) (io.ReadCloser, error) {
		if o.Files == nil {
			return nil, &document.Missing{Advice: "set Options.Files to a file system that holds it"}
		}
		name = path.Clean(strings.ReplaceAll(name, `\`, "/"))
		if !fs.ValidPath(name) {
			return nil, &document.Missing{Advice: "its path must be relative, and stay within Options.Files"}
		}
		return o.Files.Open(name)
	}
}
