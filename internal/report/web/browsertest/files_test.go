package browsertest

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/pfbound/pfbound"
	"github.com/pfbound/pfbound/api"
)

// weakCores has the column of the example's cores.csv, and much lower strengths.
const weakCores = "strength\n19\n20\n21\n22\n23\n24\n25\n26\n"

// pick opens files in the editor. It takes a name and a content for each.
func (p *tab) pick(files ...string) {
	p.Helper()
	dir, paths := p.TempDir(), []string{}
	for i := 0; i < len(files); i += 2 {
		paths = append(paths, filepath.Join(dir, files[i]))
		p.must(os.WriteFile(paths[i/2], []byte(files[i+1]), 0o600))
	}
	p.do(chromedp.SetUploadFiles(chromedp.CSS("#picker"), paths))
}

// solveWith solves what the editor holds, and checks which cores the job was given. It returns the job's bounds.
func (p *tab) solveWith(cores string) string {
	p.Helper()
	p.press("#solve", kb.Enter)
	p.see("#bounds .answer", "")
	request, err := http.NewRequestWithContext(p.Context(), http.MethodGet, p.eval("location.href.replace('#/', '')")+"/files/concrete/cores.csv", nil)
	p.must(err)
	response, err := http.DefaultClient.Do(request)
	p.must(err)
	defer response.Body.Close()
	if got, err := io.ReadAll(response.Body); err != nil || string(got) != cores {
		p.Fatalf("the job has the cores %.60q (%v), want %.60q", got, err, cores)
	}
	return p.eval("$('#bounds .answer').textContent")
}

func concreteTests(t *testing.T) string {
	document, err := pfbound.Examples.ReadFile("examples/concrete-tests.json")
	if err != nil {
		t.Fatal(err)
	}
	return string(document)
}

func TestEditUsesTheJobsOwnFiles(t *testing.T) {
	p := open(t, nil, http.StatusNotFound)
	p.see("#verdict", "No faults")
	p.pick("concrete-tests.json", concreteTests(t), "cores.csv", weakCores)
	p.see("#files", "cores.csv yours")
	first := p.solveWith(weakCores)

	// The tab forgets everything, as if the job were opened on another day.
	p.eval("sessionStorage.clear()")
	p.do(chromedp.Reload())
	p.press("#edit", kb.Enter)
	p.see("#files", "concrete/cores.csv stored with the job")
	p.do(chromedp.Reload())
	p.see("#verdict", "No faults")
	if again := p.solveWith(weakCores); again != first {
		t.Errorf("the bounds were %s, and are now %s", first, again)
	}

	// A dropped file replaces the stored one, and a removed file does not come back.
	p.press("#edit", kb.Enter)
	p.see("#files", "stored with the job")
	p.pick("cores.csv", weakCores+"27\n")
	p.see("#files", "concrete/cores.csv yours")
	p.solveWith(weakCores + "27\n")
	p.press("#edit", kb.Enter)
	p.press("#files button", kb.Enter)
	p.see("#faults", "cores.csv is missing")

	// The files of a deleted job are asked for again.
	p.eval("history.back()")
	p.press("#edit", kb.Enter)
	p.see("#verdict", "No faults")
	p.eval("{ window.confirm = () => true; history.back() }")
	p.press("#delete", kb.Enter)
	p.see("#jobs li", "")
	p.press(`nav a[href="#/"]`, kb.Enter)
	p.see("#faults", "The job that stored concrete/cores.csv is gone")
}

func TestAFileOnAnExampleIsNeverSwappedBack(t *testing.T) {
	p := open(t, nil)
	p.choose("concrete-tests")
	p.see("#files", "concrete/cores.csv the example's")
	p.pick("cores (1).csv", weakCores)
	p.see("#faults", "Not used, since the problem names no such file: cores (1).csv")
	p.pick("cores.csv", weakCores)
	p.see("#files", "concrete/cores.csv yours")
	p.do(chromedp.Reload())
	p.see("#files", "concrete/cores.csv yours")
	p.solveWith(weakCores)

	// A file that is too large to outlive a reload stops the page from solving, with the job's file or any other.
	p.press("#edit", kb.Enter)
	p.see("#files", "stored with the job")
	p.pick("cores.csv", "strength\n"+strings.Repeat("30.000000001\n", 150_000))
	p.see("#files", "concrete/cores.csv yours")
	p.do(chromedp.Reload())
	p.see("#files", "lost in the reload")
	p.press("#solve", kb.Enter)
	p.see("#trouble", "could not keep concrete/cores.csv")
	p.pick("cores.csv", weakCores+"28\n")
	p.see("#verdict", "No faults")
	p.solveWith(weakCores + "28\n")
}

func TestANewProblemInheritsNoFiles(t *testing.T) {
	p := open(t, nil)
	p.see("#verdict", "No faults")
	p.pick("first.json", concreteTests(t), "cores.csv", weakCores)
	p.see("#files", "cores.csv")
	p.pick("second.json", strings.Replace(concreteTests(t), "Column", "Another column", 1))
	p.see("#faults", "cores.csv is missing")
	p.until("$('#files').childElementCount === 0")
}

func TestAFileIsReplacedFromAnyFolder(t *testing.T) {
	p := open(t, nil)
	// A test cannot drop a folder, so it adds the names that a folder would give.
	p.eval(`void import("./page/assets/attachments.js").then(async ({ Attachments }) => {
		const outcomes = [];
		for (const name of ["mine/L", "new/b/K", "d/L", "K"]) {
			const all = Attachments.ofExample({ "a/K": "", "b/K": "", "c/L": "" });
			outcomes.push(await all.add(new Map([[name, new Blob(["1"])]]), '{"file": "d/L"}').then(() => all.named("own").join(), (error) => error.message));
		}
		window.outcomes = outcomes.join("|");
	})`)
	p.until("window.outcomes")
	if got, want := p.eval("window.outcomes"), "c/L|b/K|d/L|K could replace a/K or b/K; drop it within its folder."; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestSigningOutClearsTheEditor(t *testing.T) {
	tokens := api.Tokens{}
	tokens.Add("ada", "one")
	tokens.Add("bob", "two")
	p := open(t, tokens, http.StatusUnauthorized)
	p.press("#token", "one"+kb.Enter)
	p.see("#verdict", "No faults")
	for _, leave := range [][2]string{{"#token", "two" + kb.Enter}, {"#token-forget", kb.Enter}} {
		p.replace("", fmt.Sprintf(`{"name": "Private draft", `+normal+`}`, ""))
		p.pick("problem.json", strings.Replace(concreteTests(t), "Column", "Private column", 1), "cores.csv", weakCores)
		p.see("#undo", "")
		p.press("#solve", kb.Enter)
		p.see("#bounds", "")
		p.press(`nav a[href="#/"]`, kb.Enter)
		p.press("#token-change", kb.Enter)
		p.press(leave[0], leave[1])
		p.until("$('#source').value === '' && $('#undo').hidden && $('#files').childElementCount === 0")
		if left := p.eval("document.documentElement.textContent + JSON.stringify(sessionStorage)"); strings.Contains(left, "Private") || strings.Contains(left, "cores.csv") {
			t.Errorf("after %s, the tab still has: %s", leave[0], left)
		}
		p.do(chromedp.Reload())
		p.see("#verdict", "Nothing to solve yet")
	}
}
