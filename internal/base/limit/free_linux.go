package limit

import (
	"os"
	"path"
	"strconv"
	"strings"
)

// defaultMemory is most of what the machine and the control groups leave for this process.
func defaultMemory() int64 {
	free := field("/proc/meminfo", "MemAvailable:", 4<<20) << 10
	for _, group := range controlGroups() {
		if most := field(group.limit, "", 0); most > 0 {
			reclaimable := field(path.Join(path.Dir(group.limit), "memory.stat"), group.cache, 0)
			free = min(free, most-field(group.usage, "", 0)+reclaimable)
		}
	}
	return inUse() + max(free, 0)/4*3
}

type controlGroup struct{ limit, usage, cache string }

// controlGroups lists the files of each group that the process is in, in both layouts.
func controlGroups() []controlGroup {
	var groups []controlGroup
	membership, _ := os.ReadFile("/proc/self/cgroup") // without it there are no groups
	for line := range strings.Lines(string(membership)) {
		parts := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(parts) != 3 || parts[1] != "" && parts[1] != "memory" {
			continue
		}
		for dir := path.Join("/", parts[2]); ; dir = path.Dir(dir) {
			at := path.Join("/sys/fs/cgroup", parts[1], dir)
			if parts[1] == "" {
				groups = append(groups, controlGroup{at + "/memory.max", at + "/memory.current", "inactive_file"})
			} else {
				groups = append(groups, controlGroup{at + "/memory.limit_in_bytes", at + "/memory.usage_in_bytes", "total_inactive_file"})
			}
			if dir == "/" {
				break
			}
		}
	}
	return groups
}

// field reads the number after a name at the start of a line of a file.
func field(file, name string, otherwise int64) int64 {
	text, _ := os.ReadFile(file) // a missing file has no such line
	for line := range strings.Lines(string(text)) {
		if rest, ok := strings.CutPrefix(line, name); ok {
			number, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			if n, err := strconv.ParseInt(number, 10, 64); err == nil {
				return n
			}
		}
	}
	return otherwise
}
