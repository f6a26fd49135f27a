package limit

import (
	"context"
	"strings"
	"testing"
	"time"
)

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{"512": 512, "4KB": 4 << 10, "500mb": 500 << 20, "1.5 GiB": 3 << 29, "2g": 2 << 30} {
		if got, err := ParseSize(text); got != want || err != nil {
			t.Errorf("%q gives %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "lots", "-1GB", "NaN", "1e99GB", "3 bananas"} {
		if got, err := ParseSize(text); err == nil {
			t.Errorf("%q gives %d", text, got)
		}
	}
}

func FuzzParseSize(f *testing.F) {
	f.Add("1.5 GiB")
	f.Fuzz(func(t *testing.T, text string) {
		if size, err := ParseSize(text); err == nil && size < 0 {
			t.Errorf("%q gives %d", text, size)
		}
	})
}

func TestWatchSaysWhichLimitWasReached(t *testing.T) {
	for want, limits := range map[string]struct {
		timeout time.Duration
		memory  int64
	}{"--timeout": {time.Millisecond, 0}, "--max-memory": {0, 1}} {
		ctx, stop := Watch(t.Context(), limits.timeout, limits.memory)
		<-ctx.Done()
		if err := Check(ctx); !Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, not about %s", err, want)
		}
		stop()
	}
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	if err := Check(ctx); !Is(err) || err.Error() != "interrupted" {
		t.Errorf("an interrupt gives %v", err)
	}
}
