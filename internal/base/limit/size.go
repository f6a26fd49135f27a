package limit

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

const units = "KMGT"

// Size spells a number of bytes.
func Size(bytes int64) string {
	size, unit := float64(bytes), "B"
	for i := 0; size >= 1024 && i < len(units); i++ {
		size, unit = size/1024, units[i:i+1]+"B"
	}
	return strconv.FormatFloat(math.Round(size*10)/10, 'f', -1, 64) + " " + unit
}

// ParseSize reads a size such as 512M, 1.5GB or 2GiB, in powers of 1024. A bare number is bytes.
func ParseSize(text string) (int64, error) {
	number := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), "B"), "I")
	scale := 1.0
	if n := len(number); n > 0 {
		if power := strings.IndexByte(units, number[n-1]); power >= 0 {
			number, scale = number[:n-1], math.Pow(1024, float64(power+1))
		}
	}
	size, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	size *= scale
	if err != nil || !(size >= 1 && size < 1<<62) {
		return 0, fmt.Errorf("%q is not a size; write one like 512M or 4G", text)
	}
	return int64(size), nil
}
