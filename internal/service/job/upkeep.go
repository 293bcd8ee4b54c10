package job

import (
	"context"
	"errors"
	"time"

	"github.com/pfbound/pfbound/internal/service/store"
)

// abandoned is how long a file may wait for its job, or for its next chunk.
const abandoned = time.Hour

// upkeep mends what dead processes left, and removes old jobs, until the service stops.
func (s *Service) upkeep() {
	var back time.Time // when the database was last found to be away
	for away := false; s.sleep(s.config.Silence / 5); {
		// No worker could be heard while the database was away, so each gets time to speak.
		switch err := s.tidy(time.Since(back) > s.config.Silence/2); {
		case s.stopping.Err() != nil:
		case store.Unavailable(err):
			if !away {
				s.config.Logger.Warn("the database does not answer", "error", err)
			}
			back, away = time.Now(), true
		case err != nil:
			s.config.Logger.Warn("the upkeep of the database failed", "error", err)
		case away:
			s.config.Logger.Info("the database answers again")
			away = false
		}
	}
}

func (s *Service) tidy(rescue bool) error {
	// A database that hangs is away too. Its first answer afterwards would show every worker as silent.
	prompt, cancel := context.WithTimeout(s.stopping, s.config.Silence/3)
	defer cancel()
	if _, err := s.store.Count(prompt, store.Running); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(s.stopping, time.Minute)
	defer cancel()
	var errs []error
	report := func(message string) func([]string, error) int {
		return func(ids []string, err error) int {
			for _, id := range ids {
				s.config.Logger.Info(message, "job", id)
				s.endings.announce(id)
			}
			errs = append(errs, err)
			return len(ids)
		}
	}
	if rescue {
		s.metrics.rescued.Add(float64(report("the job's worker fell silent")(s.store.Rescue(ctx, s.queue, s.config.Silence))))
	}
	report("the job was delivered to no effect, and is queued again")(s.store.Reissue(ctx, s.queue, s.config.Silence/2))
	if s.config.Keep > 0 {
		report("job expired")(s.store.Expire(ctx, s.queue, s.config.Keep))
	}
	return errors.Join(append(errs, s.store.Sweep(ctx, abandoned))...)
}

// sleep reports false if the service stops first.
func (s *Service) sleep(d time.Duration) bool {
	select {
	case <-s.stopping.Done():
		return false
	case <-time.After(d):
		return true
	}
}
