package browsertest

import (
	"fmt"
	"testing"

	"github.com/chromedp/chromedp/kb"
)

// The page words a what-if answer by itself, and must do so as the server words a result.
func TestAWhatIfAnswerSaysWhatIsNotSettled(t *testing.T) {
	p := open(t, nil)
	p.replace("", fmt.Sprintf(`{`+normal+`}`, ""))
	p.press("#solve", kb.Enter)
	p.see("#what-if-answer", " to ")
	const settled = `{pf: 1e-4, log10_pf: -4, cov: 0.03, beta: 3.72, ci95: [0.9e-4, 1.1e-4]}`
	for _, c := range []struct{ lower, upper, want string }{
		{settled, `{pf: 1, log10_pf: 0, cov: null, beta: null, ci95: [0, 1]}`, "Lower bound 1.00×10−4 Upper bound not known"},
		{
			`{pf: 1e-4, log10_pf: -4, cov: 0.03, beta: 3.72, ci95: [0, 1.1e-4]}`, `{pf: 1e-3, log10_pf: -3, cov: 0.03, beta: 3.09, ci95: [0.9e-3, 1]}`,
			"Lower bound at most 1.00×10−4 Upper bound at least 1.00×10−3",
		},
		{settled, `{pf: 0.99999963, log10_pf: null, cov: 0.03, beta: -4.95, ci95: [0.94, 1]}`, "1.00×10−4 to 0.99999963"},
	} {
		p.eval("window.fetch = async () => Response.json({lower: %s, upper: %s, warnings: []})", c.lower, c.upper)
		p.press(".slider .from[type=range]", kb.PageUp)
		p.until("$('#what-if-answer').textContent === %q", c.want)
	}
}
