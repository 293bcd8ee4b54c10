package main

import (
	"errors"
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

// checkReport refuses a wrong path before the work, which may take hours, and not after it.
func (f *reportFlag) checkReport(problemFile string) error {
	if f.Report == "" {
		return nil
	}
	if f.Report == "-" {
		return errors.New("--report needs the name of a file; standard output has the summary")
	}
	if folder, err := os.Stat(filepath.Dir(f.Report)); err != nil || !folder.IsDir() {
		return fmt.Errorf("--report: there is no folder %s", filepath.Dir(f.Report))
	}
	if target, err := os.Stat(f.Report); err == nil {
		if target.IsDir() {
			return fmt.Errorf("--report: %s is a folder", f.Report)
		}
		if source, err := os.Stat(problemFile); err == nil && os.SameFile(source, target) {
			return fmt.Errorf("--report: %s is the problem itself", f.Report)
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
