package summary

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/pfbound/pfbound/internal/budget"
)

const (
	barDelay    = 400 * time.Millisecond // quick work shows no bar
	barInterval = 100 * time.Millisecond
	barWidth    = 24
	clearLine   = "\r\x1b[K"
)

// ShowProgress keeps a progress bar on one line of a terminal until hide is called.
func ShowProgress(terminal io.Writer, read func() budget.Progress) (hide func()) {
	var drawer sync.WaitGroup
	done := make(chan struct{})
	drawer.Go(func() {
		for pause := barDelay; ; pause = barInterval {
			select {
			case <-done:
				if pause == barInterval {
					fmt.Fprint(terminal, clearLine)
				}
				return
			case <-time.After(pause):
			}
			p := read()
			filled := int(p.Fraction * barWidth)
			fmt.Fprintf(terminal, "%s%s%s %3.0f%%  %s, %s evaluations", clearLine,
				strings.Repeat("█", filled), strings.Repeat("░", barWidth-filled), 100*p.Fraction, p.Phase, grouped(p.Evaluations))
		}
	})
	return func() {
		close(done)
		drawer.Wait()
	}
}
