package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/pfbound/pfbound/internal/report/web"
	"github.com/pfbound/pfbound/internal/solve"
)

// reportFlag is what solve and submit need to write a report.
type reportFlag struct {
	Report string `placeholder:"FILE" help:"Also write a report, as one HTML file."`
}

func (f *reportFlag) checkReport(problemFile string) error {
	return checkOutput("--report", f.Report, problemFile)
}

// checkOutput refuses a flag's wrong path before the work, which may take hours, and not after it.
func checkOutput(flag, path, problemFile string) error {
	if path == "" {
		return nil
	}
	if path == "-" {
		return fmt.Errorf("%s needs the name of a file; standard output has the summary", flag)
	}
	if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
		return fmt.Errorf("%s: there is no folder %s", flag, filepath.Dir(path))
	}
	if target, err := os.Stat(path); err == nil {
		if target.IsDir() {
			return fmt.Errorf("%s: %s is a folder", flag, path)
		}
		if source, err := os.Stat(problemFile); err == nil && os.SameFile(source, target) {
			return fmt.Errorf("%s: %s is the problem itself", flag, path)
		}
	}
	return nil
}

func (f *reportFlag) writeReport(document []byte, result *solve.Result) error {
	if f.Report == "" {
		return nil
	}
	report, err := web.Report(document, result, "")
	if err == nil {
		err = os.WriteFile(f.Report, report, 0o666)
	}
	if err != nil {
		return fmt.Errorf("--report: %w", err)
	}
	return nil
}
