package api

import (
	"net/http"

	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/solve"
)

func (s *server) submit(w http.ResponseWriter, r *http.Request) error {
	wait, err := readWait(r, filesFrom)
	if err != nil {
		return err
	}
	key, err := readIdempotencyKey(r)
	if err != nil {
		return err
	}
	var job store.Job
	v := visitOf(r.Context())
	if err := s.withTask(w, r, func(task *solve.Task, files *spool) (err error) {
		job, err = s.jobs.Submit(r.Context(), v.owner, task, files.opened(), key)
		return err
	}); err != nil {
		return err
	}
	v.job = job.ID
	w.Header().Set("Location", "/jobs/"+job.ID)
	if wait > 0 || job.State.Ended() {
		switch later, err := s.jobs.Wait(r.Context(), job.ID, wait); {
		case err == nil && wait > 0 && later.State.Ended():
			return writeJSON(w, http.StatusOK, jsonType, later)
		case err == nil:
			job = later
		case job.State.Ended() || !store.Unavailable(err): // otherwise it is accepted, whatever happens next
			return err
		}
	}
	return writeJSON(w, http.StatusAccepted, jsonType, job)
}

func (s *server) get(w http.ResponseWriter, r *http.Request, id string) error {
	wait, err := readWait(r)
	if err != nil {
		return err
	}
	job, err := s.jobs.Wait(r.Context(), id, wait)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, jsonType, job)
}

func (s *server) list(w http.ResponseWriter, r *http.Request) error {
	filter, err := readFilter(r)
	if err != nil {
		return err
	}
	jobs, more, err := s.store.List(r.Context(), filter)
	if err != nil {
		return err
	}
	page := struct {
		Jobs       []store.Job `json:"jobs"`
		NextCursor *string     `json:"next_cursor"`
	}{Jobs: jobs}
	if more {
		page.NextCursor = &jobs[len(jobs)-1].ID
	}
	return writeJSON(w, http.StatusOK, jsonType, page)
}

func (s *server) cancel(w http.ResponseWriter, r *http.Request, id string) error {
	job, err := s.jobs.Cancel(r.Context(), id)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, jsonType, job)
}

func (s *server) delete(w http.ResponseWriter, r *http.Request, id string) error {
	if err := s.jobs.Delete(r.Context(), id); err != nil {
		return err
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}

func (s *server) problem(w http.ResponseWriter, r *http.Request, id string) error {
	document, err := s.store.Problem(r.Context(), id)
	if err != nil {
		return err
	}
	write(w, http.StatusOK, jsonType, document)
	return nil
}
