package pages

import (
	"bytes"
	"math"
	"os"
	"strconv"
	"syscall"
)

// Room is how many more bytes the process may map, under its limits on address space and on data
// (ulimit -v and -d). With no such limit it is math.MaxInt64.
func Room() int64 {
	const addressSpaceField, dataField = 0, 5 // of /proc/self/statm
	return min(roomUnder(syscall.RLIMIT_AS, addressSpaceField), roomUnder(syscall.RLIMIT_DATA, dataField))
}

func roomUnder(resource, field int) int64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(resource, &limit) != nil || limit.Cur >= 1<<62 {
		return math.MaxInt64
	}
	text, _ := os.ReadFile("/proc/self/statm") // without it, nothing is known to be used
	var used int64
	if fields := bytes.Fields(text); field < len(fields) {
		used, _ = strconv.ParseInt(string(fields[field]), 10, 64)
	}
	return int64(limit.Cur) - used*int64(os.Getpagesize())
}
