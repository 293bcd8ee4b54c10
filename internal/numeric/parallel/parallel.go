// Package parallel spreads numbered tasks over the cores.
//
// Tasks write their results by number and the caller combines them in order,
// so that nothing depends on the number of threads.
package parallel

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// helping counts the goroutines that work beside those that called, less the callers that are
// only waiting for theirs. Without a limit, nested loops and concurrent jobs would each start
// as many as there are cores.
var (
	helping atomic.Int64
	limit   atomic.Pointer[int]
)

// LimitHelpers sets how many goroutines may work beside the callers, in the whole process. Until
// it is called, that is one less than GOMAXPROCS.
func LimitHelpers(n int) { limit.Store(&n) }

// spare returns how many more helpers there may be.
func spare(threads int) int64 {
	if most := limit.Load(); most != nil {
		return int64(*most) - helping.Load()
	}
	return int64(threads-1) - helping.Load()
}

// For calls task for 0, …, n−1 and returns when all calls have.
func For(n int, task func(i int)) {
	Workers(n, func() func(int) { return task })
}

// Workers is For with state: each goroutine calls start once, and gives its
// tasks to the function that it gets.
//
// A panic in a task stops the others, and is raised again in the caller, where
// it can be recovered.
func Workers(n int, start func() func(i int)) {
	if n <= 0 {
		return
	}
	var (
		next    atomic.Int64
		crash   atomic.Pointer[string]
		helpers sync.WaitGroup
		threads = runtime.GOMAXPROCS(0)
	)
	var work func(helper bool)
	work = func(helper bool) {
		defer func() {
			if cause := recover(); cause != nil {
				crash.CompareAndSwap(nil, new(fmt.Sprintf("%v\n\n%s", cause, debug.Stack())))
			}
		}()
		var task func(int)
		// Cores come and go with other work, so helpers join and leave between tasks.
		for crash.Load() == nil && (!helper || spare(threads) >= 0) {
			i := int(next.Add(1)) - 1
			if i >= n {
				return
			}
			if i+1 < n && spare(threads) > 0 {
				helping.Add(1)
				helpers.Go(func() {
					defer helping.Add(-1)
					work(true)
				})
			}
			if task == nil {
				task = start()
			}
			task(i)
		}
	}
	work(false)
	helping.Add(-1)
	helpers.Wait()
	helping.Add(1)
	if cause := crash.Load(); cause != nil {
		panic(*cause)
	}
}
