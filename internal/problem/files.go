package problem

import (
	"errors"
	"io"
	"io/fs"

	"github.com/pfbound/pfbound/internal/text/lines"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// Files opens the file that a problem names. For one that is not there, the error is
// a *Missing or wraps fs.ErrNotExist. A nil Files has none.
type Files func(name string) (io.ReadCloser, error)

// Missing is the error for a file that is not there, with what to do about it.
type Missing struct{ Advice string }

func (m *Missing) Error() string { return "there is no such file; " + m.Advice }

// readFile reads a file that is named at pointer. A fault in it, or its absence, is
// one of the problem. Any other error ends Parse.
func readFile[T any](r *resolver, pointer, name string, read func(io.Reader) (T, error)) (content T, ok bool) {
	var file io.ReadCloser
	err := fs.ErrNotExist
	if r.files != nil {
		file, err = r.files(name)
	}
	if err == nil {
		defer file.Close()
		if content, err = read(file); err == nil {
			return content, true
		}
	}
	fault, inFile := errors.AsType[*lines.Error](err)
	switch missing, advised := errors.AsType[*Missing](err); {
	case inFile:
		r.faults.Add(pointer, "%s: %v", suggest.Excerpt(name), fault)
	case advised:
		r.faults.Add(pointer, "the file %s is missing; %s", suggest.Excerpt(name), missing.Advice)
	case errors.Is(err, fs.ErrNotExist):
		r.faults.Add(pointer, "the file %s is missing", suggest.Excerpt(name))
	default:
		r.trouble = errors.Join(r.trouble, err)
		r.faults.Add(pointer, "the file %s cannot be read", suggest.Excerpt(name))
	}
	return *new(T), false
}
