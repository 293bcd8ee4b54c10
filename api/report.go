package api

import (
	"cmp"
	"encoding/json"
	"mime"
	"net/http"
	"strings"
	"unicode"

	"github.com/pfbound/pfbound/internal/report/web"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/solve"
)

const htmlType = "text/html; charset=utf-8"

// solvedJob is one that has succeeded, with its problem.
type solvedJob struct {
	store.Job
	document []byte
	result   solve.Result
}

func (s *server) solved(r *http.Request, id string) (job solvedJob, err error) {
	if _, err = readQuery(r); err != nil {
		return job, err
	}
	if job.Job, err = s.store.Job(r.Context(), id); err != nil {
		return job, err
	}
	if job.State != store.Succeeded {
		return job, refuse(http.StatusConflict, "no_result", "the job has no result, since its state is %s", job.State)
	}
	if job.document, err = s.store.Problem(r.Context(), id); err != nil {
		return job, err
	}
	return job, json.Unmarshal(job.Result, &job.result)
}

func (s *server) report(w http.ResponseWriter, r *http.Request, id string) error {
	job, err := s.solved(r, id)
	if err != nil {
		return err
	}
	report, err := web.Report(job.document, &job.result, "job "+id+" of "+job.CreatedAt.UTC().Format("2 January 2006, 15:04 UTC"))
	if err != nil {
		return err
	}
	w.Header().Set("Content-Security-Policy", web.ReportPolicy+"; frame-ancestors 'none'")
	w.Header().Set("Content-Disposition", disposition("inline", job.Name, "report.html"))
	write(w, http.StatusOK, htmlType, report)
	return nil
}

func (s *server) curves(w http.ResponseWriter, r *http.Request, id string) error {
	job, err := s.solved(r, id)
	if err != nil {
		return err
	}
	table, err := web.Curves(job.document, &job.result)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Disposition", disposition("attachment", job.Name, "curves.csv"))
	write(w, http.StatusOK, "text/csv; charset=utf-8", table)
	return nil
}

// disposition names a file after a job. Only letters and digits of the job's name are kept, so
// that it brings no path, no extension and nothing that ends a header.
func disposition(kind, name, suffix string) string {
	const most = 50
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) })
	stem := []rune(cmp.Or(strings.Join(words, "-"), "pfbound"))
	return mime.FormatMediaType(kind, map[string]string{"filename": strings.TrimSuffix(string(stem[:min(most, len(stem))]), "-") + "-" + suffix})
}
