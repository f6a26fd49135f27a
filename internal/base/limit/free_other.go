//go:build !linux

package limit

import "github.com/pbnjay/memory"

// defaultMemory is most of the machine's memory. These systems keep little of it free, and give up
// their caches on demand.
func defaultMemory() int64 {
	if total := memory.TotalMemory(); total > 0 {
		return int64(total / 3 * 2)
	}
	return 2 << 30
}
