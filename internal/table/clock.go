package table

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // a file must read alike on a host without a zone database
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
		c.hour, c.zone = c.hour%12, zone
		if strings.EqualFold(half, "pm") {
			c.hour += 12
		}
	}
	return c, true
}

func (c clock) midnight() bool { return c.hour == 0 && c.minute == "00" && c.second == "00" }

// withColons turns 110508 into 11:05:08, and keeps what follows it.
func withColons(s string) string { return s[:2] + ":" + s[2:4] + ":" + s[4:] }

// zoneOffsets are the names that mean one offset to a European desk. Frankfurt time, which desks call CET all year,
// gets no zone.
var zoneOffsets = map[string]string{
	"": "", "CET": "", "CEST": "", "MEZ": "", "MESZ": "", "UHR": "", "Z": "Z", "UTC": "Z", "GMT": "Z", "BST": "+01:00",
}

// statedOffset is such as +01, +0100, UTC+1 or +01:00[Europe/Berlin].
var statedOffset = regexp.MustCompile(`^(?:UTC|GMT)? ?([-+])(\d\d?)(?::?(\d\d))?(?: ?[A-Z]{3,4}|\[[\w/]+\])?$`)

// on writes the clock on an ISO day as RFC 3339 does. A zone that is not known stays as written.
func (c clock) on(day string) string {
	local := fmt.Sprintf("%sT%02d:%s:%s", day, c.hour, c.minute, c.second)
	if offset, ok := zoneOffsets[strings.ToUpper(c.zone)]; ok {
		return local + offset
	}
	if m := statedOffset.FindStringSubmatch(c.zone); m != nil {
		return fmt.Sprintf("%s%s%02s:%02s", local, m[1], m[2], m[3])
	}
	if zone := Zone(c.zone); zone != nil {
		if t, err := time.ParseInLocation("2006-01-02T15:04:05", local, zone); err == nil {
			return t.Format(time.RFC3339Nano)
		}
	}
	return local + c.zone
}

var (
	zoneName    = regexp.MustCompile(`^[A-Z][A-Za-z]+(/[A-Z][\w+-]+){1,2}$`)
	loadedZones sync.Map
)

// Zone returns a zone such as Europe/London, or nil. One name gives one pointer, so equal clocks compare equal.
func Zone(name string) *time.Location {
	if loaded, ok := loadedZones.Load(name); ok {
		return loaded.(*time.Location)
	}
	if !zoneName.MatchString(name) {
		return nil
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		return nil
	}
	loaded, _ := loadedZones.LoadOrStore(name, zone)
	return loaded.(*time.Location)
}

// JoinInstant makes one canonical Instant of two cells of that kind, of which one holds the day and one the time.
func JoinInstant(day, timeOfDay string) (string, bool) {
	if !startsWithDay(day) {
		day, timeOfDay = timeOfDay, day
	}
	if !startsWithDay(day) {
		return "", false
	}
	day = day[:len(time.DateOnly)]
	if startsWithDay(timeOfDay) {
		// A time that was formatted to hide its date has the day's own, or a spreadsheet's day 0 or 1.
		if !strings.HasPrefix(timeOfDay, day) && timeOfDay >= "1905" {
			return "", false
		}
		timeOfDay = strings.TrimPrefix(timeOfDay[len(day):], "T")
	}
	if leadingDigits(timeOfDay) == len("90508") {
		timeOfDay = "0" + timeOfDay
	}
	if leadingDigits(timeOfDay) == len("110508") {
		timeOfDay = withColons(timeOfDay)
	}
	c, ok := scanClock(timeOfDay)
	return c.on(day), ok
}

func startsWithDay(s string) bool {
	return len(s) >= len(time.DateOnly) && isISO(s[:len(time.DateOnly)])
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

// InstantParts reports whether text is written as a day, a time of day, or both.
func InstantParts(text string) (hasDay, hasClock bool) {
	if _, ok := scanClock(text); ok {
		return false, true
	}
	d, ok := scanDate(text)
	if !ok || d.day == 0 {
		return false, false
	}
	c, ok := scanClock(d.clock)
	return true, ok && !c.midnight()
}
