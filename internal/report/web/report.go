package web

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"html/template"
	"strings"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/solve"
)

// reportStyle is the one thing that the report's policy lets it apply.
var reportStyle = func() string {
	var style strings.Builder
	for _, name := range []string{"base.css", "result.css", "report.css"} {
		content, _ := embedded.ReadFile("static/" + name) // a test finds the rules of each in a report
		style.Write(content)
	}
	return strings.ReplaceAll(style.String(), "\r", "") // a browser drops them before it takes the digest
}()

// ReportPolicy is the report's content security policy. The report holds it too, for when it is a file.
var ReportPolicy = func() string {
	digest := sha256.Sum256([]byte(reportStyle))
	return "default-src 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(digest[:]) + "'; img-src data:; base-uri 'none'; form-action 'none'"
}()

// Report returns one HTML file that needs no other, and no script. Origin says which job it is
// of, if any.
func Report(text []byte, r *solve.Result, origin string) ([]byte, error) {
	outline := document.Sketch(text)
	return render("report.html", struct {
		Name, Origin, Policy string
		Style                template.CSS
		Result               *view
	}{cmp.Or(strings.TrimSpace(outline.Name), "Unnamed problem"), origin, ReportPolicy, template.CSS(reportStyle), newView(outline, r, false)})
}

// Fragment returns the part of the page that shows a result, with its sliders.
func Fragment(text []byte, r *solve.Result) ([]byte, error) {
	return render("result.html", newView(document.Sketch(text), r, true))
}
