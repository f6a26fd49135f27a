// Package limit stops work that runs out of time or memory, and says why.
package limit

import (
	"context"
	"errors"
	"fmt"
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

// Check returns an *Error if ctx is done, and otherwise nil.
func Check(ctx context.Context) error {
	if runtime.GOARCH == "wasm" { // nothing is preempted there, so the timers of Watch run only if the work yields
		runtime.Gosched()
	}
	if ctx.Err() == nil {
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
	var look func()
	look = func() {
		if ctx.Err() != nil {
			return
		}
		if maxMemory == 0 {
			maxMemory = defaultMemory()
		}
		if exceeds(maxMemory) {
			cancel(Memory.Errorf("out of memory: the limit is %s (--max-memory)", Size(maxMemory)))
		} else {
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
