package api_test

import (
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/service/store"
)

func TestThePageIsServedUnderAStrictPolicy(t *testing.T) {
	c := serve(t, store.Config{Dir: t.TempDir()}, 0)
	for path, kind := range map[string]string{"/": "text/html", "/docs": "text/html", "/page/assets/main.js": "text/javascript", "/page/assets/base.css": "text/css"} {
		header := c.call(200, get, path, "").header
		policy := header.Get("Content-Security-Policy")
		if !strings.HasPrefix(header.Get("Content-Type"), kind) || !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s has the headers %v", path, header)
		}
		c.call(304, get, path, "", "If-None-Match", header.Get("ETag"))
	}
	for _, name := range []string{"none.js", "..", "..%2Ftemplates%2Fpage.html"} {
		c.call(404, get, "/page/assets/"+name, "")
	}
}

func TestThePageGetsFaultsAsAnAnswer(t *testing.T) {
	c := serve(t, store.Config{Dir: t.TempDir()}, 0)
	for document, want := range map[string]string{simple("x > 3", ""): `"valid":true`, simple("y > 3", ""): `"pointer":"/failure"`, "{\n,": `"line":2`} {
		if body := string(c.call(200, post, "/page/check", document, "Content-Type", "text/plain").body); !strings.Contains(body, want) {
			t.Errorf("got %s, want %s", body, want)
		}
	}
}
