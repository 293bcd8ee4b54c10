// Package job accepts problems as jobs, and runs them.
//
// The store holds everything about a job; River is told only its id, and delivers it to a
// worker for a short trial, in which most jobs end. One that does not is lengthy. Each worker
// has some slots for those, so no quick job waits behind them.
//
// A worker holds a lease that it renews with each report of progress, which is also how it
// learns that the job was cancelled in another process.
package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"runtime"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/solve"
)

// databaseTimeout is how long a statement may take before the database counts as away.
const databaseTimeout = 10 * time.Second

// Config holds the settings of a Service.
type Config struct {
	// Workers is how many lengthy jobs this process runs at once. With 0 it runs no job at all.
	Workers int
	// Cores is how many its jobs share. The default is GOMAXPROCS.
	Cores int
	// Trial is the time on a core after which a job is lengthy. The default is 2 s.
	Trial time.Duration
	// Silence is how long a worker may be silent before its job is run again.
	// The default is 15 s.
	Silence time.Duration

	// MaxQueued is how many jobs of one owner may wait, and MaxMemory how many bytes a job may be
	// expected to need. With 0 there is no limit.
	MaxQueued int
	MaxMemory uint64
	// MaxTime is how long an attempt at a job may take. The default is a week.
	MaxTime time.Duration
	// Keep is how long a job is kept after its end. With 0 that is for ever.
	Keep time.Duration

	// Servers are those whose models a problem may use.
	Servers external.Servers
	// Logger defaults to slog's default.
	Logger *slog.Logger
	// Metrics, if it is not nil, gets those of the jobs.
	Metrics prometheus.Registerer
}

// Service is the job queue. It is safe for concurrent use.
type Service struct {
	store   *store.Store
	queue   queue
	config  Config
	cores   *cores
	slots   slots
	endings *endings
	metrics metrics

	stopping           context.Context // ends when Stop is called
	stop, stopDealing  context.CancelFunc
	routines, attempts sync.WaitGroup
}

// Start returns a service whose workers run until Stop.
func Start(ctx context.Context, db *store.Store, config Config) (s *Service, err error) {
	config.Cores, config.Trial = cmp.Or(config.Cores, runtime.GOMAXPROCS(0)), cmp.Or(config.Trial, 2*time.Second)
	config.Silence, config.MaxTime = cmp.Or(config.Silence, 15*time.Second), cmp.Or(config.MaxTime, 7*24*time.Hour)
	config.Logger = cmp.Or(config.Logger, slog.Default())
	s = &Service{
		store: db, config: config, cores: newCores(config.Cores, config.Trial), endings: newEndings(),
		slots: slots{freed: make(chan struct{}, 1)}, metrics: newMetrics(config.Metrics, db),
	}
	if s.queue, err = s.newQueue(); err != nil {
		return nil, fmt.Errorf("set up the queue: %w", err)
	}
	ctx = context.WithoutCancel(ctx)
	s.stopping, s.stop = context.WithCancel(ctx)
	if config.Workers > 0 {
		if err := s.queue.Start(ctx); err != nil {
			return nil, fmt.Errorf("start the workers: %w", err)
		}
		s.routines.Go(s.claim)
	}
	s.routines.Go(s.upkeep)
	s.routines.Go(s.watch)
	ctx, s.stopDealing = context.WithCancel(ctx)
	go s.cores.deal(ctx)
	return s, nil
}

// Interrupt begins to put the running jobs back in the queue, and makes every Wait return.
func (s *Service) Interrupt() { s.stop() }

// Stop is Interrupt, but returns only when that is done.
func (s *Service) Stop(ctx context.Context) (err error) {
	s.Interrupt()
	if s.config.Workers > 0 {
		err = s.queue.Stop(ctx)
	}
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		defer s.stopDealing()
		s.routines.Wait()
		s.attempts.Wait()
	}()
	select {
	case <-stopped:
		return err
	case <-ctx.Done():
		return errors.New("not every job was handed back in time; another worker will find those")
	}
}

// Prepare checks a problem as a worker of this service will.
func (s *Service) Prepare(text []byte, files document.Files) (*solve.Task, error) {
	task, err := solve.Prepare(text, files, s.config.Servers)
	if err != nil {
		return nil, err
	}
	if needed, pointer := task.Memory(s.config.Cores); s.config.MaxMemory > 0 && needed > s.config.MaxMemory {
		return nil, document.Faults{{Pointer: pointer, Message: fmt.Sprintf(
			"the job would need about %s of memory, and this server's limit is %s", humanize.IBytes(needed), humanize.IBytes(s.config.MaxMemory))}}
	}
	return task, nil
}

// Submit stores a task and the files that it names as a job of an owner, who may be nameless.
func (s *Service) Submit(ctx context.Context, owner string, task *solve.Task, files map[string]io.Reader, idempotencyKey string) (store.Job, error) {
	if len(files) == 0 { // files take as long as they are large
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, databaseTimeout)
		defer cancel()
	}
	job, err := s.store.Create(ctx, s.queue, store.Submission{
		Owner: owner, Name: task.Name, Document: task.Text, Files: files, IdempotencyKey: idempotencyKey,
		Lengthy: task.Lengthy(), MaxQueued: s.config.MaxQueued,
	})
	if task.Lengthy() {
		nudge(s.slots.freed)
	}
	return job, err
}

// Cancel ends a job, unless it has ended, and returns it.
func (s *Service) Cancel(ctx context.Context, id string) (store.Job, error) {
	if err := s.store.Cancel(ctx, s.queue, id); err != nil {
		return store.Job{}, err
	}
	s.endings.announce(id)
	return s.store.Job(ctx, id)
}

// Delete stops a job and removes it.
func (s *Service) Delete(ctx context.Context, id string) error {
	err := s.store.Delete(ctx, s.queue, id)
	if err == nil {
		s.endings.announce(id)
	}
	return err
}
