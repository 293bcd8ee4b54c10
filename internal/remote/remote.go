// Package remote has a problem solved by a pfbound server.
package remote

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/textproto"
	"net/url"
	"strings"
	"time"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/problem"
)

// patience is how long a server may be away, as for a restart, while a job is waited for.
const patience = time.Minute

// Server is the address of one.
type Server struct{ base *url.URL }

// New returns the server at a URL, or at a host and port.
func New(address string) (*Server, error) {
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	base, err := url.Parse(address)
	if err != nil || base.Host == "" || base.Scheme != "http" && base.Scheme != "https" {
		return nil, errors.New("the address must be like http://127.0.0.1:8080")
	}
	return &Server{base}, nil
}

type job struct {
	ID       string
	State    string
	Progress budget.Progress
	Result   json.RawMessage
	Error    struct{ Message string }
}

// refusal is an error that the server has explained.
type refusal struct {
	Status int
	Code   string
	Detail string
	Errors problem.Faults
}

func (r *refusal) Error() string { return r.Detail }

// Solve submits a problem with its files, and returns the result. It reports progress
// meanwhile, and cancels the job if ctx ends. For a wrong problem the error is
// problem.Faults.
func (s *Server) Solve(ctx context.Context, document []byte, files map[string]io.Reader, report func(budget.Progress)) (json.RawMessage, error) {
	j, err := s.submit(ctx, document, files)
	if err != nil {
		return nil, err
	}
	for heard := time.Now(); j.State == "queued" || j.State == "running"; {
		report(j.Progress)
		next, err := s.call(ctx, http.MethodGet, "jobs/"+j.ID, "", nil)
		switch known, refused := errors.AsType[*refusal](err); {
		case err == nil:
			j, heard = next, time.Now()
		case ctx.Err() != nil:
			return nil, s.cancel(ctx, j.ID)
		case refused && known.Status < http.StatusInternalServerError || time.Since(heard) > patience:
			return nil, fmt.Errorf("the job %s cannot be followed: %w", j.ID, err)
		default:
			time.Sleep(250 * time.Millisecond)
		}
	}
	if j.State != "succeeded" {
		return nil, errors.New(strings.TrimSuffix(fmt.Sprintf("the job %s ended as %s: %s", j.ID, j.State, j.Error.Message), ": "))
	}
	return j.Result, nil
}

// submit streams the files, so that none is held in memory.
func (s *Server) submit(ctx context.Context, document []byte, files map[string]io.Reader) (job, error) {
	body, pipe := io.Pipe()
	defer body.Close()
	form := multipart.NewWriter(pipe)
	go func() { pipe.CloseWithError(writeForm(form, document, files)) }()
	return s.call(ctx, http.MethodPost, "jobs", form.FormDataContentType(), body)
}

func writeForm(form *multipart.Writer, document []byte, files map[string]io.Reader) error {
	if err := form.WriteField("problem", string(document)); err != nil {
		return err
	}
	for name, file := range files {
		disposition := mime.FormatMediaType("form-data", map[string]string{"name": "files", "filename": name})
		part, err := form.CreatePart(textproto.MIMEHeader{"Content-Disposition": {disposition}})
		if err != nil {
			return err
		}
		if _, err := io.Copy(part, file); err != nil {
			return err
		}
	}
	return form.Close()
}

// cancel returns the error for a job that was interrupted here.
func (s *Server) cancel(ctx context.Context, id string) error {
	ctx, stop := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer stop()
	if _, err := s.call(ctx, http.MethodPost, "jobs/"+id+"/cancel", "", nil); err != nil {
		return fmt.Errorf("the job %s could not be cancelled, and may still run: %w", id, err)
	}
	return fmt.Errorf("the job %s was cancelled", id)
}

// call makes a request whose reply is a job. A GET waits a little for it to end.
func (s *Server) call(ctx context.Context, method, path, contentType string, body io.Reader) (j job, err error) {
	address := s.base.JoinPath(path)
	if method == http.MethodGet {
		address.RawQuery = "wait=250ms"
	}
	request, err := http.NewRequestWithContext(ctx, method, address.String(), body)
	if err != nil {
		return j, err
	}
	if body != nil {
		request.Header.Set("Content-Type", contentType)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return j, fmt.Errorf("the server does not answer: %w", err)
	}
	defer response.Body.Close()
	var refused refusal
	switch reply := json.NewDecoder(response.Body); {
	case response.StatusCode < 300 && reply.Decode(&j) == nil && j.ID != "":
		return j, nil
	case response.StatusCode < 300 || reply.Decode(&refused) != nil || refused.Code == "":
		return j, fmt.Errorf("%s answers with %s, and not as pfbound does", address.Redacted(), response.Status)
	case refused.Errors != nil:
		return j, refused.Errors
	}
	return j, &refused
}
