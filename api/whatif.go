package api

import (
	"net/http"

	"github.com/pfbound/pfbound/internal/solve"
)

func (s *server) whatIf(w http.ResponseWriter, r *http.Request, id string) error {
	question, err := s.readProblem(r.Body)
	if err != nil {
		return err
	}
	// The time that the database gets starts once the body is in.
	return brief(func(w http.ResponseWriter, r *http.Request) error {
		job, err := s.solved(r, id)
		if err != nil {
			return err
		}
		if job.result.Kept, err = s.store.Samples(r.Context(), id); err != nil {
			return err
		}
		answer, err := solve.Ask(job.document, &job.result, question)
		if err != nil {
			return err
		}
		return writeJSON(w, http.StatusOK, jsonType, answer)
	})(w, r)
}
