package table

import (
	"fmt"
	"strconv"
	"strings"
)

// clock is a time of day as written.
type clock struct {
	hour int
	// minute is two digits; second is two digits and any fraction.
	minute, second string
	zone           string
}

func scanClock(s string) (c clock, ok bool) {
	hour, s, _ := strings.Cut(s, ":")
	if !allDigits(hour) || len(hour) > 2 || leadingDigits(s) != 2 {
		return c, false
	}
	c.hour, _ = strconv.Atoi(hour)
	c.minute, c.second, s = s[:2], "00", s[2:]
	if strings.HasPrefix(s, ":") && leadingDigits(s[1:]) == 2 {
		c.second, s = s[1:3], s[3:]
		if len(s) > 1 && (s[0] == '.' || s[0] == ',') && isDigit(s[1]) {
			end := 1 + leadingDigits(s[1:])
			c.second += strings.TrimRight("."+s[1:end], ".0")
			s = s[end:]
		}
	}
	c.zone = strings.TrimSpace(s)
	if half, zone, _ := strings.Cut(c.zone, " "); strings.EqualFold(half, "am") || strings.EqualFold(half, "pm") {
		if c.hour < 1 || c.hour > 12 {
			return c, false
		}
		if c.hour, c.zone = c.hour%12, zone; strings.EqualFold(half, "pm") {
			c.hour += 12
		}
	}
	return c, true
}

func (c clock) midnight() bool { return c.hour == 0 && c.minute == "00" && c.second == "00" }

// inInstant writes the clock as RFC 3339 does. Frankfurt time, which desks call CET all year, gets no zone.
func (c clock) inInstant() string {
	zone := c.zone
	switch strings.ToUpper(zone) {
	case "UTC", "GMT":
		zone = "Z"
	case "CET", "CEST", "MEZ", "MESZ":
		zone = ""
	}
	return fmt.Sprintf("%02d:%s:%s%s", c.hour, c.minute, c.second, zone)
}

func canonicalClock(s string) string {
	c, ok := scanClock(s)
	if !ok {
		return s
	}
	s = fmt.Sprintf("%02d:%s", c.hour, c.minute)
	if c.second != "00" {
		s += ":" + c.second
	}
	return strings.TrimSpace(s + " " + c.zone)
}
