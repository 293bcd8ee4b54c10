package api

import (
	"io"
	"net/http"

	"github.com/pfbound/pfbound/internal/solve"
)

// validation is the reply for a problem without faults.
type validation struct {
	Valid      bool                  `json:"valid"`
	Method     string                `json:"method"`
	Estimator  string                `json:"estimator"`
	Plan       string                `json:"plan"`
	Parameters map[string][2]float64 `json:"parameters"`
}

func (s *server) validate(w http.ResponseWriter, r *http.Request) error {
	return s.withTask(w, r, func(task *solve.Task, _ map[string]io.Reader) error {
		reply := validation{true, task.Method(), task.Estimator(), task.Plan(), map[string][2]float64{}}
		for _, p := range task.Parameters {
			reply.Parameters[p.Name] = [2]float64{p.Lower, p.Upper}
		}
		return writeJSON(w, http.StatusOK, jsonType, reply)
	})
}
