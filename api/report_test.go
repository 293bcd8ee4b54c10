package api_test

import (
	"mime"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3filter"

	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
)

func init() { openapi3filter.RegisterBodyDecoder("text/html", openapi3filter.PlainBodyDecoder) }

func TestReportAndCurves(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		c := serve(t, config, 1)
		id := c.job(200, post, "/jobs?wait=2m", simple("x > c", `, "name": "../Brücke\r\nX: \"<b>.exe",
			"parameters": {"c": {"interval": [-1, 2], "unit": "@kN"}}, "analysis": {"curve_points": 2}`)).ID
		for route, want := range map[string]struct{ file, text, policy string }{
			"report":     {"brücke-x-b-exe-report.html", "job " + id, "default-src 'none'; style-src 'sha256-"},
			"curves.csv": {"brücke-x-b-exe-curves.csv", ",'@kN\nc,2,0.0", "default-src 'none'"},
		} {
			got := c.call(200, get, "/jobs/"+id+"/"+route, "")
			_, named, err := mime.ParseMediaType(got.header.Get("Content-Disposition"))
			if err != nil || named["filename"] != want.file || !strings.HasPrefix(got.header.Get("Content-Security-Policy"), want.policy) {
				t.Errorf("%s has the headers %v", route, got.header)
			}
			if !strings.Contains(string(got.body), want.text) {
				t.Errorf("%s lacks %q: %.500s", route, want.text, got.body)
			}
			c.call(400, get, "/jobs/"+id+"/"+route+"?wait=1s", "")
			c.call(404, get, unknownJob+"/"+route, "")
		}
	})
}

func TestAJobWithoutAResultHasNoReport(t *testing.T) {
	c := serve(t, store.Config{Dir: t.TempDir()}, 0)
	id := c.job(202, post, "/jobs", simple("x > 3", "")).ID
	for _, path := range []string{"/jobs/" + id + "/report", "/jobs/" + id + "/curves.csv", "/page/results/" + id} {
		if body := string(c.call(409, get, path, "").body); !strings.Contains(body, "no_result") || !strings.Contains(body, "queued") {
			t.Errorf("%s: %s", path, body)
		}
	}
}
