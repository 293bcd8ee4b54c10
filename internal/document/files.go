package document

import (
	"errors"
	"io"
	"io/fs"

	"github.com/pfbound/pfbound/internal/text/lines"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// Files opens the file that a problem names. For a file that is not there, the error is
// a *Missing or wraps fs.ErrNotExist. A nil Files has no files.
type Files func(name string) (io.ReadCloser, error)

// Missing is the error for a file that is not there, with what to do about it.
type Missing struct{ Advice string }

func (m *Missing) Error() string { return "there is no such file; " + m.Advice }

// readFile reads a file that is named at pointer. A fault in the file, or its absence, is
// a fault of the problem. Any other error ends Parse.
func readFile[T any](r *resolver, pointer, name string, read func(io.Reader) (T, error)) (content T, ok bool) {
	var file io.ReadCloser
	err := fs.ErrNotExist
	if r.files != nil {
		file, err = r.files(name)
	}
	if err == nil {
		defer file.Close()
		content, err = read(file)
		if err == nil {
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
		r.readError = errors.Join(r.readError, err)
		r.faults.Add(pointer, "the file %s cannot be read", suggest.Excerpt(name))
	}
	return *new(T), false
}
