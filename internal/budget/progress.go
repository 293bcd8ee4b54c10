package budget

import (
	"sync"
	"sync/atomic"
)

// Progress says how far a job has come.
type Progress struct {
	Phase       string  `json:"phase"`
	Fraction    float64 `json:"fraction"` // a guess from 0 to 1 that never falls
	Evaluations int64   `json:"evaluations"`
}

// Gauge shows the progress of a running job to other goroutines. The zero value
// is ready for use.
type Gauge struct {
	// Pace, if it is set before the job starts, is called before each block of evaluations, and
	// may hold the job up.
	Pace func()

	evaluations atomic.Int64

	mu       sync.Mutex
	phase    string
	fraction float64
}

// Read returns the progress now.
func (g *Gauge) Read() Progress {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.phase == "" {
		return Progress{Phase: "starting"}
	}
	return Progress{g.phase, g.fraction, g.evaluations.Load()}
}

// Announce names the work that is under way.
func (g *Gauge) Announce(phase string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.phase = phase
}

// Phase announces that m now does the named work, which takes the job from one
// fraction to another. It returns m.
func (m *Meter) Phase(name string, from, to float64) *Meter {
	if m.quiet {
		return m
	}
	m.from, m.to = from, to
	m.gauge.Announce(name)
	m.Advance(0)
	return m
}

// Quiet keeps m and its shares from announcing phases. It returns m.
func (m *Meter) Quiet() *Meter {
	m.quiet = true
	return m
}

// Within makes m report a stretch of the progress of other's phase. It returns m.
func (m *Meter) Within(other *Meter, from, to float64) *Meter {
	m.from, m.to = other.from+from*(other.to-other.from), other.from+to*(other.to-other.from)
	return m
}

// Advance reports which fraction of the meter's phase is done. On a meter
// without a phase it does nothing.
func (m *Meter) Advance(done float64) {
	if m.to == 0 {
		return
	}
	m.gauge.mu.Lock()
	defer m.gauge.mu.Unlock()
	m.gauge.fraction = max(m.gauge.fraction, m.from+min(1, done)*(m.to-m.from))
}
