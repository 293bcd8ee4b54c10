package api

import (
	"errors"
	"io"
	"io/fs"
	"mime"
	"mime/multipart"
	"net/http"
	"os"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/solve"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

const maxFiles = 500

// withTask reads and checks the problem in the body, and passes it on with its files, which come
// from the body or from the job in files_from. The files can be read only until use returns.
func (s *server) withTask(w http.ResponseWriter, r *http.Request, use func(*solve.Task, *spool) error) error {
	earlier, err := s.readFilesFrom(r)
	if err != nil {
		return err
	}
	sent := spool{earlier: earlier}
	defer sent.close()
	text, err := s.readBody(w, r, &sent)
	if err != nil {
		return err
	}
	if earlier != nil {
		sent.named = document.Sketch(text).Files
	}
	task, err := s.jobs.Prepare(text, sent.open)
	if err != nil {
		return err
	}
	return use(task, &sent)
}

// readBody returns the problem, and puts any files in the spool. curl labels a plain
// file as a form, so no label but multipart is held against it.
func (s *server) readBody(w http.ResponseWriter, r *http.Request, sent *spool) (text []byte, err error) {
	if !strings.HasPrefix(strings.ToLower(r.Header.Get("Content-Type")), "multipart/") {
		if r.ContentLength > s.MaxProblem {
			return nil, s.problemTooLarge()
		}
		return s.readProblem(r.Body)
	}
	if r.ContentLength > s.MaxBody {
		return nil, unreadable(&http.MaxBytesError{Limit: s.MaxBody})
	}
	r.Body = http.MaxBytesReader(w, r.Body, s.MaxBody)
	parts, err := r.MultipartReader()
	if err != nil {
		return nil, badForm("the Content-Type must be multipart/form-data with a boundary; curl -F sets both")
	}
	for {
		part, err := parts.NextPart()
		switch {
		case err == io.EOF && text == nil: //nolint:errorlint // a wrapped one is a body that ends early
			return nil, badForm("the multipart body has no part named problem, as curl -F problem=@FILE sends")
		case err == io.EOF: //nolint:errorlint // likewise
			_, _ = io.Copy(io.Discard, r.Body) // until its very end is read, the connection keeps its deadline
			return text, nil
		case err != nil:
			return nil, unreadable(err)
		case part.FormName() == "files":
			err = s.readFile(part, sent)
		case part.FormName() != "problem":
			err = badForm("unknown part %q; send one named problem, and one named files for each file", suggest.Excerpt(part.FormName()))
		case text != nil:
			err = badForm("two parts are named problem; send each problem in a request of its own")
		default:
			text, err = s.readProblem(part)
		}
		if err != nil {
			return nil, err
		}
	}
}

func (s *server) readProblem(body io.Reader) ([]byte, error) {
	text, err := io.ReadAll(io.LimitReader(body, s.MaxProblem+1))
	if err != nil {
		return nil, unreadable(err)
	}
	if int64(len(text)) > s.MaxProblem {
		return nil, s.problemTooLarge()
	}
	return text, nil
}

func (s *server) readFile(part *multipart.Part, sent *spool) error {
	// The part's own FileName drops the folders, which may tell two files apart.
	_, disposition, _ := mime.ParseMediaType(part.Header.Get("Content-Disposition")) // FormName has read it
	switch name := disposition["filename"]; {
	case name == "":
		// A browser sends an empty part for a field in which no file was chosen.
		if n, _ := io.CopyN(io.Discard, part, 1); n == 0 {
			return nil
		}
		return badForm("a part named files has no file name; give each file an option of its own, as in curl -F files=@K.mtx -F files=@M.mtx")
	case sent.files[name] != nil:
		return badForm("two files are named %s", suggest.Excerpt(name))
	case len(sent.files) == maxFiles:
		return refuse(http.StatusRequestEntityTooLarge, "too_large", "the request has more than %d files, which is the limit", maxFiles)
	default:
		err := sent.add(name, io.LimitReader(part, s.MaxFile+1))
		if err == nil && sent.files[name].Size() > s.MaxFile {
			return tooLarge("the file "+suggest.Excerpt(name)+" is", s.MaxFile, "")
		}
		if _, ofDisk := errors.AsType[*fs.PathError](err); err == nil || ofDisk {
			return err
		}
		return unreadable(err)
	}
}

func unreadable(err error) error {
	if over, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return tooLarge("the problem and its files are", over.Limit, "")
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return refuse(http.StatusRequestTimeout, "too_slow", "the body stalled, or came at less than %d kB a second", leastRate>>10)
	}
	return refuse(http.StatusBadRequest, "incomplete_body", "the body could not be read to its end: %s", suggest.Excerpt(err.Error()))
}

func tooLarge(subject string, limit int64, advice string) error {
	size := strings.Replace(humanize.IBytes(uint64(limit)), ".0 ", " ", 1)
	return refuse(http.StatusRequestEntityTooLarge, "too_large", "%s larger than %s, which is the limit%s", subject, size, advice)
}

func (s *server) problemTooLarge() error {
	return tooLarge("the problem is", s.MaxProblem, "; put its matrices in files")
}

func badForm(format string, args ...any) error {
	return refuse(http.StatusBadRequest, "invalid_multipart", format, args...)
}
