package api_test

import (
	"bytes"
	"fmt"
	"math"
	"mime/multipart"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/solve"
	"github.com/pfbound/pfbound/internal/store"
	"github.com/pfbound/pfbound/internal/store/storetest"
)

// encodeForm takes a name, a file name and a content for each part.
func encodeForm(parts ...string) (body, contentType string) {
	var text bytes.Buffer
	form := multipart.NewWriter(&text)
	for i := 0; i < len(parts); i += 3 {
		part, _ := form.CreateFormFile(parts[i], parts[i+1]) // a buffer takes everything
		_, _ = part.Write([]byte(parts[i+2]))
	}
	_ = form.Close()
	return text.String(), form.FormDataContentType()
}

func (c client) form(status int, path string, parts ...string) string {
	c.Helper()
	body, contentType := encodeForm(parts...)
	return string(c.call(status, post, path, body, "Content-Type", contentType).body)
}

// springs returns a problem whose stiffness is the sum of some files. With 2 in all,
// it fails one deviation out.
func springs(files ...string) string {
	var terms []string
	for _, file := range files {
		terms = append(terms, fmt.Sprintf(`{"matrix": {"file": %s}}`, strconv.Quote(file)))
	}
	return `{"variables": {"x": {"distribution": "normal", "mean": 0, "std": 1}}, "failure": "u > 0.5", "model": {"type": "matrices",
		"stiffness": [` + strings.Join(terms, ", ") + `], "loads": [{"force": {"1": 1}, "factor": "x"}],
		"outputs": {"u": {"quantity": "displacement", "dofs": {"1": 1}}}}}`
}

func TestAnotherProcessReadsAJobsFiles(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		front := serve(t, config, 0)
		long := strings.Repeat("1 1 0.000003814697265625\n", 1<<18) // 1, in several chunks
		body, contentType := encodeForm("files", "long.sti", long, "files", "e\u0301.mtx", "1 1 1", "files", "spare", "?", "problem", "", springs(`a\long.sti`, "b/é.mtx"))
		id := front.job(202, post, "/jobs", body, "Content-Type", contentType, "Idempotency-Key", "k").ID

		job := serve(t, config, 1).job(200, get, "/jobs/"+id+"?wait=2m", "")
		if got := decode[solve.Result](t, job.Result).Upper.PF; math.Abs(got-0.158655) > 1e-6 {
			t.Errorf("got %g, want Φ(−1)", got)
		}
		if again := front.job(202, post, "/jobs", body, "Content-Type", contentType, "Idempotency-Key", "k"); again.ID != id {
			t.Error("a retry made another job")
		}
		front.call(422, post, "/jobs", strings.Replace(body, "1 1 1\r", "1 1 2\r", 1), "Content-Type", contentType, "Idempotency-Key", "k")
		front.call(204, remove, "/jobs/"+id, "")
	})
}

func TestFaultsOfAForm(t *testing.T) {
	t.Parallel()
	c, onDisk := serve(t, store.Config{Dir: t.TempDir()}, 0), filepath.Join(t.TempDir(), "K")
	if err := os.WriteFile(onDisk, []byte("1 1 2"), 0o600); err != nil {
		t.Fatal(err)
	}
	many := []string{}
	for i := range 501 {
		many = append(many, "files", strconv.Itoa(i), "")
	}
	for _, test := range []struct {
		status   int
		mentions string
		parts    []string
	}{
		{400, "no part named problem", []string{"files", "K", "1 1 2"}},
		{400, "two parts are named problem", []string{"problem", "", "{}", "problem", "", "{}"}},
		{400, `unknown part \"file\"`, []string{"file", "K", ""}},
		{400, "has no file name", []string{"files", "", "1 1 2"}},
		{400, "two files are named K", []string{"files", "K", "", "files", "K", ""}},
		{400, `"line":1`, []string{"problem", "", "{,"}},
		{413, "more than 500 files", many},
		{422, "is missing; send it as a part", []string{"problem", "", springs(onDisk), "files", "", ""}},
		{422, "did you mean k.mtx?", []string{"problem", "", springs("K.mtx"), "files", "k.mtx", "1 1 2"}},
		{422, "K stands for a/K already", []string{"problem", "", springs("a/K", "b/K"), "files", "K", "1 1 1"}},
		{422, "it could be a/K or b/K", []string{"problem", "", springs("K"), "files", "a/K", "", "files", "b/K", ""}},
		{422, `K: line 2: \"x\" is not a finite number`, []string{"problem", "", springs("K"), "files", "K", "1 1 1\n1 1 x\n"}},
	} {
		if got := c.form(test.status, "/jobs", test.parts...); !strings.Contains(got, test.mentions) {
			t.Errorf("got %s, want a mention of %s", got, test.mentions)
		}
	}
	body, contentType := encodeForm("problem", "", springs("a/K", "b/K"), "files", "a/K", "1 1 1", "files", "b/K", "1 1 1")
	c.call(200, post, "/validate", body, "Content-Type", contentType)
	for _, end := range []int{0, strings.Index(body, "failure"), strings.Index(body, "1 1 1") + 3, strings.LastIndex(body, "1 1 1") + 5, len(body) - 9} {
		c.call(400, post, "/jobs", body[:end], "Content-Type", contentType)
	}
	if list := c.call(200, get, "/jobs", ""); !strings.Contains(string(list.body), `"jobs":[]`) {
		t.Errorf("a refused request made a job: %s", list.body)
	}
}
