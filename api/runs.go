package api

import (
	"io"
	"net/http"
	"slices"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/report/runtable"
)

// runs sends the runs that a job's external model has finished so far, whatever the job's state.
func (s *server) runs(w http.ResponseWriter, r *http.Request, id string) error {
	if _, err := readQuery(r); err != nil {
		return err
	}
	text, err := s.store.Problem(r.Context(), id)
	if err != nil {
		return err
	}
	model, err := document.ParseExternal(text, func(name string) (io.ReadCloser, error) {
		file, err := s.store.OpenFile(r.Context(), id, name)
		return io.NopCloser(file), err
	})
	if err != nil {
		return err
	}
	if model == nil {
		return refuse(http.StatusNotFound, "not_found", "the job has no table of runs, since its model is not of the type external or umbridge")
	}
	made, err := s.store.Journal(id).Load(r.Context())
	if err != nil {
		return err
	}
	// The store keeps no order, and the same runs should give the same file.
	slices.SortFunc(made, func(a, b external.Run) int { return slices.Compare(a.Input, b.Input) })
	w.Header().Set("Content-Disposition", disposition("attachment", document.Sketch(text).Name, "runs.csv"))
	write(w, http.StatusOK, "text/csv; charset=utf-8", runtable.Table(model, made))
	return nil
}
