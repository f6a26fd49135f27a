package limit

import (
	"strings"
	"syscall"
	"testing"
	"time"

	"fender/internal/base/pages"
)

func TestWorkStopsBeforeAddressSpaceRunsOut(t *testing.T) {
	var before syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_AS, &before); err != nil {
		t.Fatal(err)
	}
	tight := syscall.Rlimit{Cur: uint64(field("/proc/self/status", "VmSize:", 0)<<10 + pages.Reserve - 1<<20), Max: before.Max}
	if err := syscall.Setrlimit(syscall.RLIMIT_AS, &tight); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = syscall.Setrlimit(syscall.RLIMIT_AS, &before) }() // it was in force before
	ctx, stop := Watch(t.Context(), time.Minute, 1<<40)
	defer stop()
	<-ctx.Done()
	if err := Check(ctx); KindOf(err) != Memory || !strings.Contains(err.Error(), "ulimit") {
		t.Errorf("the error is %v", err)
	}
	if pages.Get(1<<20) != nil {
		t.Error("a table takes the room that the runtime needs")
	}
}
