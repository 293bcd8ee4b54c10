package solve

import "github.com/pfbound/pfbound/internal/document"

const (
	nameUnused    = "name_unused"
	inputSuspect  = "input_suspect"
	groundInexact = "ground_inexact"
)

var doubtCodes = map[document.DoubtKind]string{
	document.UnusedName:     nameUnused,
	document.SuspectInput:   inputSuspect,
	document.DoubtfulGround: groundInexact,
}

// aboutInput warns of what looked doubtful when the problem and its files were read.
func (t *Task) aboutInput(w *warnings) {
	for _, doubt := range t.Doubts {
		w.add(doubtCodes[doubt.Kind], "%s", doubt.Message)
	}
}
