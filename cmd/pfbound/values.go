package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
)

// size is a number of bytes, as in 500MB or 4GiB.
type size int64

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *size) UnmarshalText(text []byte) error {
	n, err := humanize.ParseBytes(string(text))
	if err != nil || n == 0 || n > math.MaxInt64/2 || strings.Contains(string(text), ",") {
		return fmt.Errorf("%q is not a size such as 500MB or 4GiB", text)
	}
	*s = size(n)
	return nil
}

// span is a time.Duration that is not negative, and may be given in days.
type span time.Duration

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *span) UnmarshalText(text []byte) error {
	d, err := time.ParseDuration(string(text))
	if number, inDays := strings.CutSuffix(string(text), "d"); inDays {
		var days float64
		days, err = strconv.ParseFloat(number, 64)
		if d = -1; 0 <= days && days <= 36500 {
			d = time.Duration(days * float64(24*time.Hour))
		}
	}
	if err != nil || d < 0 {
		return fmt.Errorf("%q is not a time such as 90s, 12h or 30d", text)
	}
	*s = span(d)
	return nil
}
