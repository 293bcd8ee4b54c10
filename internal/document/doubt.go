package document

import "fmt"

// Doubt is something in a valid problem that its author may not have meant.
type Doubt struct {
	Kind    DoubtKind
	Message string // whole sentences
}

// DoubtKind says what a Doubt is about.
type DoubtKind int

// The kinds of Doubt.
const (
	UnusedName     DoubtKind = iota // a name that nothing asked for depends on
	SuspectInput                    // a number, a formula, a row or a mesh that looks like a slip
	DoubtfulGround                  // a motion of the ground that may load the wrong rows
)

// maxDoubts keeps the warning of each kind short enough to be read.
const maxDoubts = 10

// doubt records a Doubt, once.
func (r *resolver) doubt(kind DoubtKind, format string, args ...any) {
	doubt, count := Doubt{kind, fmt.Sprintf(format, args...)}, 0
	for _, known := range r.doubts {
		if known == doubt {
			return
		}
		if known.Kind == kind {
			count++
		}
	}
	if count == maxDoubts {
		doubt.Message = "There are more of the same kind."
	}
	if count <= maxDoubts {
		r.doubts = append(r.doubts, doubt)
	}
}
