package main

import (
	"fmt"
	"strconv"
	"time"

	"fender/internal/base/limit"
)

type runCount int64

func (n *runCount) UnmarshalText(text []byte) error {
	parsed, err := strconv.ParseInt(string(text), 10, 64)
	if err != nil || parsed < 1 {
		return fmt.Errorf("%q is no number of runs: give a whole number, of at least 1", text)
	}
	*n = runCount(parsed)
	return nil
}

type probability float64

func (p *probability) UnmarshalText(text []byte) error {
	parsed, err := strconv.ParseFloat(string(text), 64)
	if inRange := parsed > 0 && parsed <= 1; err != nil || !inRange {
		return fmt.Errorf("%q is no probability: give a number above 0 and up to 1, such as 0.1", text)
	}
	*p = probability(parsed)
	return nil
}

type size int64

func (s *size) UnmarshalText(text []byte) error {
	bytes, err := limit.ParseSize(string(text))
	*s = size(bytes)
	return err
}

// A duration may be a bare number of seconds.
type duration time.Duration

func (d *duration) UnmarshalText(text []byte) error {
	spelt := string(text)
	if _, err := strconv.ParseFloat(spelt, 64); err == nil {
		spelt += "s"
	}
	parsed, err := time.ParseDuration(spelt)
	if err != nil || parsed < 0 {
		return fmt.Errorf("%q is no length of time: write it like 90s, 5m or 1h30m", text)
	}
	*d = duration(parsed)
	return nil
}
