package api

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"mime"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/go-chi/chi/v5"

	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// filesFrom is the query parameter that names the job whose files fill in for those that a request lacks.
const filesFrom = "files_from"

// filePath matches the path of a job's file, and captures the part before the name and the name.
var filePath = regexp.MustCompile(`(?s)^(/jobs/[^/]+/files/)(.+)$`)

// routeFileNames lets the name of a file span folders. The router takes one segment of a path for a
// parameter, so the name is escaped into one, whether or not the client has escaped its slashes.
func routeFileNames(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if parts := filePath.FindStringSubmatch(r.URL.Path); parts != nil {
			chi.RouteContext(r.Context()).RoutePath = parts[1] + url.PathEscape(parts[2])
		}
		next.ServeHTTP(w, r)
	})
}

func (s *server) listFiles(w http.ResponseWriter, r *http.Request, id string) error {
	if _, err := readQuery(r); err != nil {
		return err
	}
	files, err := s.store.Files(r.Context(), id)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, jsonType, map[string][]store.File{"files": files})
}

// file sends a stored file as a download, so that no browser takes a user's file for a page of this server.
func (s *server) file(w http.ResponseWriter, r *http.Request, id string) error {
	if _, err := readQuery(r); err != nil {
		return err
	}
	name, _ := url.PathUnescape(chi.URLParam(r, "name")) // routeFileNames has escaped it
	files, err := s.filesOf(r.Context(), id)
	if err != nil {
		return err
	}
	file, err := chooseFile(files, name)
	if err != nil {
		return err
	}
	content, err := s.store.OpenFile(r.Context(), id, file.Name)
	if errors.Is(err, fs.ErrNotExist) { // the job has been deleted meanwhile
		return store.ErrNotFound
	} else if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": base(file.Name)}))
	w.Header().Set("Content-Length", strconv.FormatInt(file.Size, 10))
	w.WriteHeader(http.StatusOK)
	if r.Method == http.MethodHead {
		return nil
	}
	// The status has been sent. A reply that is shorter than its Content-Length tells the client of a failure.
	if _, err := io.Copy(w, content); err != nil && r.Context().Err() == nil {
		s.logFor(r.Context()).Warn("a file was not sent to its end", "error", err)
	}
	return nil
}

// chooseFile returns the file with that very name. A name without folders also finds the only file that ends in it.
func chooseFile(files []store.File, name string) (store.File, error) {
	var names []string
	var namesakes []store.File
	for _, file := range files {
		if file.Name == name {
			return file, nil
		}
		if !strings.ContainsAny(name, `/\`) && base(file.Name) == base(name) {
			namesakes = append(namesakes, file)
		}
		names = append(names, file.Name)
	}
	if len(namesakes) == 1 {
		return namesakes[0], nil
	}
	return store.File{}, refuse(http.StatusNotFound, "not_found", "the job has no file named %s%s", suggest.Excerpt(name), suggest.Hint(name, names))
}

// filesOf lists a job's files. Only the listing has a time limit, since a file takes as long as it is large.
func (s *server) filesOf(ctx context.Context, id string) ([]store.File, error) {
	ctx, cancel := context.WithTimeout(ctx, databaseTimeout)
	defer cancel()
	return s.store.Files(ctx, id)
}

// readFilesFrom returns the files of the job that the query names, or nil if it names none.
func (s *server) readFilesFrom(r *http.Request) (*earlierFiles, error) {
	query := r.URL.Query()
	if !query.Has(filesFrom) {
		return nil, nil
	}
	id := strings.ToLower(query.Get(filesFrom))
	if len(query[filesFrom]) > 1 {
		return nil, badParameter("%s may be given only once", filesFrom)
	}
	if id == "" {
		return nil, badParameter("%s must be the id of a job", filesFrom)
	}
	if err := s.owns(r.Context(), id); errors.Is(err, store.ErrNotFound) {
		return nil, noEarlierJob()
	} else if err != nil {
		return nil, err
	}
	files, err := s.filesOf(r.Context(), id)
	if err != nil {
		return nil, err
	}
	earlier := &earlierFiles{open: func(name string) (io.Reader, error) { return s.store.OpenFile(r.Context(), id, name) }}
	for _, file := range files {
		earlier.names = append(earlier.names, file.Name)
	}
	return earlier, nil
}

func noEarlierJob() error {
	return refuse(http.StatusNotFound, "not_found", "there is no job with the id in %s; it may have been deleted, so send the files themselves", filesFrom)
}

// earlierFiles are the stored files of a job, which a request may take in place of sending them again.
type earlierFiles struct {
	names []string // as that job's problem writes them
	open  func(name string) (io.Reader, error)
}

// has reports whether there is a file of that very name. A file of the same name in another folder is
// likely to hold other data, and so never stands in.
func (e *earlierFiles) has(name string) bool { return e != nil && slices.Contains(e.names, name) }
