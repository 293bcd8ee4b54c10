package client

import (
	"context"
	"net/http"
)

// WithFilesFrom makes a submission or a validation take the files that it lacks from an earlier job.
// Pass it as the last argument of the call.
func WithFilesFrom(id JobID) RequestEditorFn {
	return func(_ context.Context, r *http.Request) error {
		query := r.URL.Query()
		query.Set("files_from", id)
		r.URL.RawQuery = query.Encode()
		return nil
	}
}
