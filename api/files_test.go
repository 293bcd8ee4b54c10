package api_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"math"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/api"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/service/job"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
	"github.com/pfbound/pfbound/internal/solve"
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

func TestAJobsFilesAreGivenBack(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		c := serve(t, config, 0)
		long := strings.Repeat("1 1 0.000003814697265625\n", 1<<17) // several chunks
		const odd = "b/50% é\"?.html"
		files := map[string]string{"a/K": "1 1 1", "b/K": "1 1 0.25", odd: long}
		id := decode[store.Job](t, []byte(c.form(202, "/jobs", "problem", "", springs("a/K", "b/K", odd),
			"files", "a/K", files["a/K"], "files", "b/K", files["b/K"], "files", odd, long, "files", "spare", "?"))).ID

		listed := decode[map[string][]store.File](t, c.call(200, get, "/jobs/"+id+"/files", "").body)["files"]
		if len(listed) != len(files) {
			t.Errorf("it lists %v", listed)
		}
		for _, file := range listed {
			want := files[file.Name]
			if file.Size != int64(len(want)) || file.SHA256 != fmt.Sprintf("%x", sha256.Sum256([]byte(want))) {
				t.Errorf("it lists %v", file)
			}
			escaped := url.PathEscape(file.Name)
			for _, name := range []string{escaped, strings.ReplaceAll(escaped, "%2F", "/")} {
				response, err := http.Get(c.url + "/jobs/" + id + "/files/" + name) //nolint:noctx // the server ends with the test
				if err != nil {
					t.Fatal(err)
				}
				got, err := io.ReadAll(response.Body)
				if response.Body.Close(); err != nil || string(got) != want {
					t.Errorf("%s is %.80s (%v)", name, got, err)
				}
			}
		}
		got := c.call(200, get, "/jobs/"+id+"/files/"+url.PathEscape(odd[2:]), "")
		if string(got.body) != long || got.header.Get("Content-Type") != "application/octet-stream" || !strings.HasPrefix(got.header.Get("Content-Disposition"), "attachment;") {
			t.Errorf("without its folder, the file comes with %v", got.header)
		}
		for _, name := range []string{"K", "spare", "c%2FK", "..%2Fproblem"} {
			c.call(404, get, "/jobs/"+id+"/files/"+name, "")
		}
	})
}

func TestFilesAreTakenFromAnEarlierJob(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		c := serve(t, config, 1)
		first := decode[store.Job](t, []byte(c.form(202, "/jobs", "problem", "", springs("a/K", "b/K", "c/L"),
			"files", "a/K", "1 1 1", "files", "b/K", "1 1 0.5", "files", "c/L", "1 1 0.5"))).ID
		from := "?files_from=" + first
		var last string
		for _, test := range []struct {
			stiffness float64
			parts     []string
		}{
			{2, []string{"problem", "", springs("a/K", "b/K", "c/L")}},
			{4, []string{"problem", "", springs("b/K", "a/K", "c/L"), "files", "a/K", "1 1 3"}},
			{3, []string{"problem", "", springs("a/K", "c/L"), "files", "L", "1 1 2"}},
			{5, []string{"problem", "", springs("a/K", "K"), "files", "K", "1 1 4"}},
			{1.5, []string{"problem", "", springs("a/K", "new"), "files", "new", "1 1 0.5"}},
		} {
			job := decode[store.Job](t, []byte(c.form(200, "/jobs"+from+"&wait=2m", test.parts...)))
			if got, want := decode[solve.Result](t, job.Result).Upper.PF, gauss.CDF(-test.stiffness/2); math.Abs(got-want) > 1e-6 {
				t.Errorf("%q gives %g, want %g", test.parts[3:], got, want)
			}
			last = job.ID
		}
		c.call(200, post, "/validate"+from, springs("a/K"))
		c.call(422, post, "/validate", springs("a/K"))
		c.call(422, post, "/validate"+from, springs("other/L"))
		c.form(422, "/validate"+from, "problem", "", springs("a/K", "b/K"), "files", "K", "1 1 1")
		if got := c.form(200, "/validate"+from, "problem", "", springs("c/L"), "files", "L (1)", "1 1 1"); !strings.Contains(got, `"unused_files":["L (1)"]`) {
			t.Errorf("a file that is not used goes unmentioned in %s", got)
		}

		// The new job has copies of its own.
		c.call(204, remove, "/jobs/"+first, "")
		if got := c.call(200, get, "/jobs/"+last+"/files/K", "").body; string(got) != "1 1 1" {
			t.Errorf("the copy is %q", got)
		}
		for query, status := range map[string]int{from: 404, "?files_from=nonsense": 404, "?files_from=": 400, from + "&files_from=" + last: 400} {
			c.call(status, post, "/jobs"+query, springs("a/K"))
			c.call(status, post, "/validate"+query, springs("a/K"))
		}
	})
}

func TestAnothersFilesAreOutOfReach(t *testing.T) {
	t.Parallel()
	tokens := api.Tokens{}
	tokens.Add("ada", "one")
	tokens.Add("bob", "two")
	c := serveWith(t, store.Config{Dir: t.TempDir()}, job.Config{}, api.Config{Tokens: tokens})
	body, contentType := encodeForm("problem", "", springs("K"), "files", "K", "1 1 2")
	id := c.job(202, post, "/jobs", body, "Content-Type", contentType, "Authorization", "Bearer one").ID
	for secret, status := range map[string]int{"one": 200, "two": 404, "three": 401} {
		c.call(status, get, "/jobs/"+id+"/files", "", "Authorization", "Bearer "+secret)
		c.call(status, get, "/jobs/"+id+"/files/K", "", "Authorization", "Bearer "+secret)
		c.call(status, post, "/validate?files_from="+id, springs("K"), "Authorization", "Bearer "+secret)
	}
	c.call(404, post, "/jobs?files_from="+id, springs("K"), "Authorization", "Bearer two")
}
