package solve

import "github.com/pfbound/pfbound/internal/problem"

const (
	nameUnused    = "name_unused"
	inputSuspect  = "input_suspect"
	groundInexact = "ground_inexact"
)

var doubtCodes = map[problem.DoubtKind]string{
	problem.UnusedName:     nameUnused,
	problem.SuspectInput:   inputSuspect,
	problem.DoubtfulGround: groundInexact,
}

// aboutInput warns of what looked doubtful when the problem and its files were read.
func (t *Task) aboutInput(w *warnings) {
	for _, doubt := range t.Doubts {
		w.add(doubtCodes[doubt.Kind], "%s", doubt.Message)
	}
}
