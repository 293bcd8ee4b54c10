package browsertest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/pfbound/pfbound/api"
)

const normal = `"variables": {"x": {"distribution": "normal", "mean": [0, 1], "std": 1, "unit": %q}}, "failure": "x > 3"`

func TestFromAnExampleToAReport(t *testing.T) {
	p := open(t, nil)
	p.choose("front-axle")
	p.see("#verdict", "No faults")
	p.fits()

	// Faults are marked at their place: in a formula, at a member, and in the syntax.
	p.replace("stress >= 680", `2*\u0070i + stres >= 680`)
	p.see("#faults", "unknown name stres")
	p.until("$('mark')?.textContent === 'stres'")
	p.replace(`"std": 1.4`, `"std": -1`)
	p.see("#verdict", "2 faults")
	p.press("#faults button", kb.Enter)
	p.until(`$('#source').value.slice($('#source').selectionStart, $('#source').selectionEnd) === '"std": -1'`)
	p.replace(`"unit": "mm"`, `"unit": "𝜎" oops`)
	p.see("#verdict", "Not valid JSON")
	p.until("$('mark')?.textContent === 'oops'")

	// Edits outlive a reload, and the choice of an example.
	p.do(chromedp.Reload())
	p.see("mark", "oops")
	p.choose("front-axle")
	p.press("#undo", kb.Enter)
	p.see("mark", "oops")
	p.choose("front-axle")

	p.press("#solve", kb.Enter)
	p.see("#bounds .answer", "×10−4 to ")
	p.do(chromedp.Reload())
	p.see("#ranking", "t.mean")
	p.until("$('#curves path.line').getBoundingClientRect().height > 20 && $('#bounds .span').getBoundingClientRect().width > 200")
	p.fits()

	// A narrower interval gives a narrower range, and known values give one number.
	const width = "$('#what-if .span').width.baseVal.valueInSpecifiedUnits"
	whole := p.eval(width)
	p.press(".slider .from[type=range]", strings.Repeat(kb.PageUp, 5))
	p.until("!$('.outcome').ariaBusy && %s > 0 && %[1]s < 0.9 * %s", width, whole)
	p.until("$('.slider .from[type=number]').value === {'a.mean': '12', 't.mean': '14'}[$('.slider').dataset.name]")
	p.press("#what-if-reset", kb.Enter)
	p.until("%s === %s", width, whole)
	p.press(".slider:nth-child(1) [type=checkbox]", " ")
	p.press(".slider:nth-child(2) [type=checkbox]", " ")
	p.until(`/^[56]\.\d\d×10−3$/.test($('#what-if-answer').textContent)`)

	if table, err := os.ReadFile(p.download("#get-curves", "front-axle-curves.csv")); err != nil || !strings.Contains(string(table), "\na.mean,11,") {
		t.Errorf("the curves are %s (%v)", table, err)
	}
	// The report has its style under its own policy, both served and as a file.
	served := strings.Replace(p.eval("location.href"), "#/", "", 1) + "/report"
	for _, address := range []string{"file://" + p.download("#get-report", "front-axle-report.html"), served} {
		p.do(chromedp.Navigate(address))
		p.see("#problem", "stress >= 680")
		p.until("getComputedStyle($('#curves path.line')).fill === 'none'")
		p.fits()
	}
	p.do(chromedp.Navigate(p.url + "/docs"))
	p.see("#askWhatIf", "/jobs/{id}/what-if")
	p.fits()
}

func TestCancellingAndHostileText(t *testing.T) {
	p := open(t, nil)
	p.replace("", fmt.Sprintf(`{"name": "Endless", `+normal+`, "analysis": {"estimator": "monte_carlo", "samples": 1e12}}`, ""))
	p.press("#solve", kb.Enter)
	p.see("#job-state", "running")
	p.press("#cancel", kb.Enter)
	p.see("#job-state", "cancelled")
	p.press("#edit", kb.Enter)

	const unit = `"><img src=x onerror=alert(1)>`
	name := "<script>alert(1)</script>" + strings.Repeat("W", 400)
	p.replace("", fmt.Sprintf(`{"name": %q, `+normal+`}`, name, unit))
	p.press("#solve", kb.Enter)
	p.see("#curves .x-label", unit)
	p.see("h1", name)
	p.until("document.title.startsWith(%q) && !$('main script, main img')", name)
	p.fits()

	p.press(`nav a[href="#/jobs"]`, kb.Enter)
	p.see("#jobs li:nth-child(1)", name)
	p.see("#jobs li:nth-child(2)", "Endlesscancelled")
	p.fits()
	p.press("#jobs li:nth-child(2) a", kb.Enter)
	p.see("#ending", "cancelled")
	p.eval("window.confirm = () => true")
	p.press("#delete", kb.Enter)
	p.until("!$('#jobs-view').hidden && $('#jobs').childElementCount === 1")
}

func TestFilesAndAToken(t *testing.T) {
	tokens := api.Tokens{}
	tokens.Add("ada", "secret")
	p := open(t, tokens, 401)
	p.press("#token", "wrong"+kb.Enter)
	p.see("#token-fault", "does not know")
	p.press("#token", "secret"+kb.Enter)
	p.see("#verdict", "No faults")

	p.choose("wing")
	p.see("#files", "wing/tip-mass.mtx")
	p.see("#outlook", "directional")

	const document = `{"name": "Säule %d 𝜎", "failure": "x < 1",
		"variables": {"x": {"distribution": "pbox", "data": {"file": "lab/tests.csv"}, "support": [0, 9]}}}`
	for i, text := range []encoding.Encoding{
		unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	} {
		encoded, err := text.NewEncoder().String(strings.ReplaceAll(fmt.Sprintf(document, i), "\n", "\r\n"))
		p.must(err)
		path := filepath.Join(t.TempDir(), "problem.json")
		p.must(os.WriteFile(path, []byte(encoded), 0o600))
		p.do(chromedp.SetUploadFiles(chromedp.CSS("#picker"), []string{path}))
		p.until("$('#source').value === %q", fmt.Sprintf(document, i))
	}
	p.see("#faults", "drop it on this page")
	p.see("mark", "lab/tests.csv")
	p.eval(`{
		const dataTransfer = new DataTransfer();
		dataTransfer.items.add(new File(["x\n3\n4\n5\n6\n"], "tests.csv"));
		$("#source").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
	}`)
	p.see("#verdict", "No faults")
	p.press("#solve", kb.Enter)
	p.see("#boxes", "CDF of x")

	// The token outlives a reload, and goes with a download.
	p.do(chromedp.Reload())
	p.see("#boxes", "CDF of x")
	if report, err := os.ReadFile(p.download("#get-report", "säule-3-𝜎-report.html")); err != nil || !strings.Contains(string(report), "<h1>Säule 3 𝜎</h1>") {
		t.Errorf("the report is %.200s (%v)", report, err)
	}
}
