package document

import (
	"fmt"
	"strings"
)

// Fault is one thing that is wrong with a problem.
type Fault struct {
	Pointer string `json:"pointer"` // RFC 6901
	Message string `json:"message"`
}

// Faults is the error for a document that is readable but wrong.
type Faults []Fault

// maxFaults keeps the reply to a hopeless document short and quick.
const maxFaults = 200

func (f Faults) Error() string {
	lines := make([]string, len(f))
	for i, fault := range f {
		lines[i] = strings.TrimPrefix(fault.Pointer+": "+fault.Message, ": ")
	}
	return strings.Join(lines, "\n")
}

// Add records a fault.
func (f *Faults) Add(pointer, format string, args ...any) {
	switch {
	case len(*f) < maxFaults:
		*f = append(*f, Fault{pointer, fmt.Sprintf(format, args...)})
	case len(*f) == maxFaults:
		*f = append(*f, Fault{"", fmt.Sprintf("there are more faults than these %d", maxFaults)})
	}
}

func (f Faults) full() bool { return len(f) > maxFaults }

// has reports whether there is a fault at pointer or inside what it points to.
func (f Faults) has(pointer string) bool {
	for _, fault := range f {
		if fault.Pointer == pointer || strings.HasPrefix(fault.Pointer, pointer+"/") {
			return true
		}
	}
	return false
}

var pointerEscapes = strings.NewReplacer("~", "~0", "/", "~1")

// child returns the pointer to a member or an item.
func child(pointer string, key any) string {
	return pointer + "/" + pointerEscapes.Replace(fmt.Sprint(key))
}

// SyntaxError is the error for a document that cannot be read as JSON.
type SyntaxError struct {
	Line, Column int // from 1; the column counts characters
	Message      string
}

func (e *SyntaxError) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Message)
}
