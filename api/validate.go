package api

import "net/http"

// validation is the reply for a problem without faults.
type validation struct {
	Valid      bool                  `json:"valid"`
	Method     string                `json:"method"`
	Estimator  string                `json:"estimator"`
	Parameters map[string][2]float64 `json:"parameters"`
}

func validate(w http.ResponseWriter, r *http.Request) error {
	task, err := readTask(w, r)
	if err != nil {
		return err
	}
	reply := validation{true, task.Method(), task.Estimator(), map[string][2]float64{}}
	for _, p := range task.Parameters {
		reply.Parameters[p.Name] = [2]float64{p.Lower, p.Upper}
	}
	return writeJSON(w, http.StatusOK, jsonType, reply)
}
