// Package limit stops work that runs out of time or memory, and says why.
package limit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"fender/internal/base/pages"
	"fender/internal/base/source"
)

// An Error says why work stopped early. The answer is then incomplete; the input is not at fault.
type Error struct {
	Kind   Kind
	Reason string
	Pos    source.Pos // of the statement to blame, if there is one
}

// A Kind says what ran out.
type Kind uint8

// The kinds. An interrupt, and a limit that no flag raises, are Other.
const (
	Other Kind = iota
	States
	Memory
	Time
)

// Errorf makes an Error of the kind.
func (k Kind) Errorf(format string, args ...any) *Error { return k.At(source.Pos{}, format, args...) }

// At makes an Error of the kind, about a statement.
func (k Kind) At(pos source.Pos, format string, args ...any) *Error {
	return &Error{Kind: k, Reason: fmt.Sprintf(format, args...), Pos: pos}
}

// KindOf returns the kind of a limit, and Other for any other error.
func KindOf(err error) Kind {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Kind
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return Time
	}
	return Other
}

func (e *Error) Error() string {
	if e.Pos.File == nil {
		return e.Reason
	}
	return e.Pos.Errorf("%s", e.Reason).Summary()
}

// Errorf makes an Error.
func Errorf(format string, args ...any) *Error { return At(source.Pos{}, format, args...) }

// At makes an Error about a statement.
func At(pos source.Pos, format string, args ...any) *Error {
	return Other.At(pos, format, args...)
}

// Is reports whether err means that work stopped early.
func Is(err error) bool {
	var e *Error
	return errors.As(err, &e) || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// Reached reports whether ctx is done. A long loop must ask this, or Check, and not ctx.Err: in a
// browser nothing is preempted, so a timer fires only if the work yields.
func Reached(ctx context.Context) bool {
	if runtime.GOARCH == "wasm" {
		runtime.Gosched()
	}
	return ctx.Err() != nil
}

// Check returns an *Error if ctx is done, and otherwise nil.
func Check(ctx context.Context) error {
	if !Reached(ctx) {
		return nil
	}
	var e *Error
	switch cause := context.Cause(ctx); {
	case errors.As(cause, &e):
		return e
	case errors.Is(cause, context.DeadlineExceeded):
		return Time.Errorf("time ran out")
	}
	return Errorf("interrupted")
}

// Watch returns a context that ends after the timeout, or when the process holds more than
// maxMemory bytes. A timeout of 0 is none; a maxMemory of 0 is most of what is free.
func Watch(ctx context.Context, timeout time.Duration, maxMemory int64) (context.Context, context.CancelFunc) {
	stopClock := func() {}
	if timeout > 0 { // as a deadline, so that work can be planned to fit
		ctx, stopClock = context.WithTimeoutCause(ctx, timeout, Time.Errorf("time ran out after %v (--timeout)", timeout))
	}
	ctx, cancel := context.WithCancelCause(ctx)
	// Timers, and no goroutine: thousands of small searches each pay for this.
	const period = 20 * time.Millisecond
	const smallRun = 24 << 20 // bytes; such a run need not find out what is free
	var look func()
	look = func() {
		if ctx.Err() != nil {
			return
		}
		if maxMemory == 0 && inUse() > smallRun {
			maxMemory = defaultMemory()
		}
		switch {
		case lacksRoom():
			cancel(Memory.Errorf("out of memory: the system lets the process have no more (ulimit -v or -d)"))
		case maxMemory != 0 && exceeds(maxMemory):
			cancel(Memory.Errorf("out of memory: the limit is %s (--max-memory)", Size(maxMemory)))
		default:
			time.AfterFunc(period, look)
		}
	}
	timer := time.AfterFunc(period, look)
	return ctx, func() {
		timer.Stop()
		cancel(nil)
		stopClock()
	}
}

// lacksRoom reports whether the heap may soon fail to grow, which Go cannot survive. It never gives
// address space back, and one growing array can take half as much again.
func lacksRoom() bool {
	room := pages.Room()
	if room == math.MaxInt64 {
		return false
	}
	heap := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
	metrics.Read(heap)
	return room < pages.Reserve+int64(heap[0].Value.Uint64()/2)
}

// exceeds reports whether more than so many bytes are needed. Garbage is not, but a search that
// can free little of it would spend all its time collecting.
func exceeds(bytes int64) bool {
	if inUse() <= bytes {
		return false
	}
	debug.FreeOSMemory()
	return inUse() > bytes-bytes/8
}

func inUse() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64()-samples[1].Value.Uint64()) + pages.InUse()
}
