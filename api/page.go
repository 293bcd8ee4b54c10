package api

import (
	"bytes"
	"errors"
	"io/fs"
	"net/http"
	"time"

	"github.com/go-chi/chi/v5"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/report/web"
)

// asset serves the one of that name, or with none the one that the path names.
func asset(name string) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		found, err := web.Open(name + chi.URLParam(r, "name"))
		if errors.Is(err, fs.ErrNotExist) {
			return refuse(http.StatusNotFound, "not_found", "the page has no such file")
		} else if err != nil {
			return err
		}
		w.Header().Set("Content-Type", found.Type)
		w.Header().Set("ETag", found.ETag)
		w.Header().Set("Cache-Control", "no-cache") // a browser asks each time, and so never mixes two versions
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(found.Content))
		return nil
	}
}

// check is validate for the editor. There a fault is the usual answer, and a browser would log
// each refusal as an error.
func (s *server) check(w http.ResponseWriter, r *http.Request) error {
	err := s.validate(w, r)
	if !document.IsWrong(err) {
		return err
	}
	return writeJSON(w, http.StatusOK, jsonType, explain(err))
}

func (s *server) fragment(w http.ResponseWriter, r *http.Request, id string) error {
	solved, err := s.solved(r, id)
	if err != nil {
		return err
	}
	markup, err := web.Fragment(solved.document, &solved.result)
	if err != nil {
		return err
	}
	write(w, http.StatusOK, htmlType, markup)
	return nil
}
