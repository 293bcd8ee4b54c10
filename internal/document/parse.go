// Package document reads the JSON document that describes a reliability problem, checks it, and
// resolves it into a problem.Problem.
//
// Reading goes from bytes to UTF-8 text, to a tree of JSON values, to the types of schema.go, and
// to a problem whose formulas are resolved. Each stage goes on after a fault, so that a user
// learns of all faults at once.
package document

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/pfbound/pfbound/internal/problem"
)

// Document is a problem as it was read: the resolved problem, and what else its text says.
type Document struct {
	*problem.Problem
	Name            string
	Text            []byte // the document as it was written, in UTF-8
	Analysis        Analysis
	Target          float64                   // the failure probability that is acceptable, or 0
	Characteristics map[string]Characteristic // by the name of the variable
	Omissions       []Omission
	Doubts          []Doubt
}

// Options are what the caller adds to the reading of a document. The zero value adds nothing.
type Options struct {
	// Files opens the files that the document names.
	Files Files
	// Needs says what the method and the estimator of an analysis require of the problem. This
	// package does not know their names. The analysis that Needs is given may have faults.
	Needs func(Analysis) problem.Needs
	// Rules run in order, after the package's own checks.
	Rules []Rule
}

// Rule is a further check. It is also shown documents that have faults, in which
// Failure may be nil and Factors incomplete; see problem.Problem.Resolved.
type Rule func(d *Document, faults *Faults)

// Parse reads and checks a document, with the files that it names. The error is a
// *SyntaxError, Faults, or the error with which a file could not be read.
func Parse(data []byte, options Options) (*Document, error) {
	if len(data) > MaxBytes {
		return nil, Faults{{"", fmt.Sprintf("the problem is larger than %d MiB, which is the limit", MaxBytes>>20)}}
	}
	var (
		doc    schema
		faults Faults
	)
	text, _, err := read(data, &doc, &faults)
	if err != nil {
		return nil, err
	}
	if doc.tooLarge(&faults) {
		return nil, faults
	}
	r := newResolver(&doc, options.Files, &faults)
	if options.Needs != nil {
		r.problem.Needs = options.Needs(doc.Analysis)
	}
	target, characteristics := doc.targetProbability(&faults), doc.characteristics(&faults)
	r.resolve()
	if r.readError != nil {
		return nil, r.readError
	}
	d := &Document{Problem: r.problem, Name: doc.Name, Text: text, Analysis: doc.Analysis, Omissions: r.omissions, Doubts: r.doubts}
	d.Target, d.Characteristics = target, characteristics
	for _, rule := range options.Rules {
		rule(d, &faults)
	}
	if faults != nil {
		return nil, faults
	}
	return d, nil
}

// ParseExternal returns the external model of a document, or nil if the document has another kind of
// model, whose files are then not read. The error is as for Parse.
func ParseExternal(data []byte, files Files) (*problem.External, error) {
	if !Sketch(data).External {
		return nil, nil
	}
	d, err := Parse(data, Options{Files: files})
	if err != nil {
		return nil, err
	}
	return d.External(), nil
}

// read decodes a document into what target points to, as far as that goes. It returns the text
// and its tree. The error is a *SyntaxError, or the faults if nothing could be decoded.
func read(data []byte, target any, faults *Faults) (text []byte, root *value, err error) {
	text, err = toUTF8(data)
	if err != nil {
		return nil, nil, err
	}
	root, err = readJSON(text, faults)
	if err == nil && !decode(root, reflect.ValueOf(target).Elem(), faults) {
		err = *faults
	}
	return text, root, err
}

// IsWrong reports whether an error of Parse says that the document or a file is wrong, rather
// than that a file could not be read.
func IsWrong(err error) bool {
	_, syntax := errors.AsType[*SyntaxError](err)
	_, faults := errors.AsType[Faults](err)
	return syntax || faults
}
