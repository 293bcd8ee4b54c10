package remote

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"time"
)

// runsPatience is how long the table of runs may take. It is fetched even after an interrupt, when
// the user is waiting for the command to end.
const runsPatience = time.Minute

// fetchRuns hands a job's table of runs to KeepRuns.
func (s *Server) fetchRuns(ctx context.Context, id string) error {
	ctx, stop := context.WithTimeout(context.WithoutCancel(ctx), runsPatience)
	defer stop()
	table, err := s.runs(ctx, id)
	if err == nil {
		err = s.KeepRuns(table)
	}
	if err != nil {
		return fmt.Errorf("the runs could not be saved, but the server keeps them at /jobs/%s/runs.csv: %w", id, err)
	}
	return nil
}

func (s *Server) runs(ctx context.Context, id string) ([]byte, error) {
	response, err := s.api.GetRuns(ctx, id)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, s.explain(response)
	}
	return io.ReadAll(response.Body)
}
