// Package web is what people see in a browser: the page, the report and the API reference.
// A result is laid out here, once, for both the page and the report.
package web

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"math"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/pfbound/pfbound/internal/report/plot"
)

// Policy is the content security policy of everything but the report. The page turns text into
// markup in one place only, which has the trusted type's name.
const Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types result"

//go:embed templates static
var embedded embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"number":   func(x float64) template.HTML { return plot.Round(x, 4).HTML() },
	"rough":    func(x float64) template.HTML { return plot.Round(x, 2).HTML() },
	"fixed":    func(decimals int, x float64) template.HTML { return plot.Fixed(x, decimals).HTML() },
	"percent":  percent,
	"comma":    humanize.Comma,
	"int64":    func(n int) int64 { return int64(n) },
	"sentence": sentence,
	"markdown": markdown,
}).ParseFS(embedded, "templates/*.html"))

// render fills in a template whole, so that an error leaves no half of a reply.
func render(name string, data any) ([]byte, error) {
	var out bytes.Buffer
	if err := templates.ExecuteTemplate(&out, name, data); err != nil {
		return nil, err
	}
	return out.Bytes(), nil
}

func percent(share float64) string {
	switch {
	case math.IsNaN(share):
		return "–"
	case share == 0 || share >= 0.0995:
		return fmt.Sprintf("%.0f%%", 100*share)
	case share < 0.0005:
		return "<0.1%"
	}
	return fmt.Sprintf("%.1f%%", 100*share)
}

// value is NaN for a number that does not exist, which plots leave out and tables show as a dash.
func value(x *float64) float64 {
	if x == nil {
		return math.NaN()
	}
	return *x
}

func mapped[T, U any](list []T, f func(T) U) []U {
	result := make([]U, len(list))
	for i, item := range list {
		result[i] = f(item)
	}
	return result
}

// sentence ends a message with a full stop. It gets no capital, as it may begin with a name.
func sentence(text string) string { return strings.TrimSuffix(text, ".") + "." }
