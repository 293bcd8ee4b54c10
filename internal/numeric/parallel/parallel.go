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
	)
	work := func() {
		defer func() {
			if cause := recover(); cause != nil {
				crash.CompareAndSwap(nil, new(fmt.Sprintf("%v\n\n%s", cause, debug.Stack())))
			}
		}()
		var task func(int)
		for i := int(next.Add(1)) - 1; i < n && crash.Load() == nil; i = int(next.Add(1)) - 1 {
			if task == nil {
				task = start()
			}
			task(i)
		}
	}
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		helpers.Go(work)
	}
	work()
	helpers.Wait()
	if cause := crash.Load(); cause != nil {
		panic(*cause)
	}
}
