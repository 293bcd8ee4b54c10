package api

import (
	"net/http"

	"github.com/pfbound/pfbound/internal/solve"
)

// validation is the reply for a problem without faults.
type validation struct {
	Valid       bool                  `json:"valid"`
	Method      string                `json:"method"`
	Estimator   string                `json:"estimator"`
	Plan        string                `json:"plan"`
	Parameters  map[string][2]float64 `json:"parameters"`
	UnusedFiles []string              `json:"unused_files,omitempty"`
}

func (s *server) validate(w http.ResponseWriter, r *http.Request) error {
	return s.withTask(w, r, func(task *solve.Task, files *spool) error {
		reply := validation{true, task.Method(), task.Estimator(), task.Plan(), map[string][2]float64{}, files.unused()}
		for _, p := range task.Parameters {
			reply.Parameters[p.Name] = [2]float64{p.Lower, p.Upper}
		}
		return writeJSON(w, http.StatusOK, jsonType, reply)
	})
}
