// Package parallel spreads independent steps over the cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Each calls step(0) to step(count-1) and waits for them. Steps that write only
// their own results give the same outcome on any number of cores.
func Each(count int, step func(i int)) {
	var next atomic.Int64
	work := func() {
		for i := int(next.Add(1)) - 1; i < count; i = int(next.Add(1)) - 1 {
			step(i)
		}
	}
	var helpers sync.WaitGroup
	for range min(count, runtime.GOMAXPROCS(0)) - 1 {
		helpers.Go(work)
	}
	work()
	helpers.Wait()
}
