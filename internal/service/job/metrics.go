package job

import (
	"context"
	"math"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/pfbound/pfbound/internal/service/store"
)

// metrics name no job and no owner, so anyone may read them.
type metrics struct {
	attempts             *prometheus.CounterVec
	seconds              prometheus.Histogram
	evaluations, rescued prometheus.Counter
}

func newMetrics(registry prometheus.Registerer, db *store.Store) metrics {
	factory := promauto.With(registry)
	for _, state := range []store.State{store.Queued, store.Running} {
		options := prometheus.GaugeOpts{Name: "pfbound_jobs", Help: "Jobs of the whole service; NaN if the database does not answer.", ConstLabels: prometheus.Labels{"state": string(state)}}
		factory.NewGaugeFunc(options, func() float64 {
			ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
			defer cancel()
			count, err := db.Count(ctx, state)
			if err != nil {
				return math.NaN()
			}
			return float64(count)
		})
	}
	m := metrics{
		attempts: factory.NewCounterVec(prometheus.CounterOpts{Name: "pfbound_attempts_total", Help: "Attempts at jobs that ended in this process."}, []string{"outcome"}),
		seconds: factory.NewHistogram(prometheus.HistogramOpts{
			Name: "pfbound_attempt_duration_seconds", Help: "How long they took.", Buckets: prometheus.ExponentialBuckets(0.01, 4, 12),
		}),
		evaluations: factory.NewCounter(prometheus.CounterOpts{Name: "pfbound_evaluations_total", Help: "The runs of models that they made."}),
		rescued:     factory.NewCounter(prometheus.CounterOpts{Name: "pfbound_rescued_jobs_total", Help: "Jobs whose worker this process found to be silent."}),
	}
	for _, outcome := range []string{"succeeded", "failed", "handed_back", "lost"} {
		m.attempts.WithLabelValues(outcome)
	}
	return m
}

func (m metrics) ended(outcome string, duration time.Duration, evaluations int64) {
	m.attempts.WithLabelValues(strings.ReplaceAll(outcome, " ", "_")).Inc()
	m.seconds.Observe(duration.Seconds())
	m.evaluations.Add(float64(evaluations))
}
