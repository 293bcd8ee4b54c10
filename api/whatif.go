package api

import "net/http"

func (s *server) whatIf(http.ResponseWriter, *http.Request, string) error {
	return refuse(http.StatusConflict, "no_result", "the job kept no samples")
}
