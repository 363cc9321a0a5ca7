package trade

import (
	"errors"
	"sync/atomic"
	"time"
	_ "time/tzdata" // a verdict must not depend on the host having a zone database
)

var frankfurt = func() *time.Location {
	zone, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		panic(err)
	}
	return zone
}()

// Frankfurt returns the zone of Eurex's wall clock.
func Frankfurt() *time.Location { return frankfurt }

type daySpan struct {
	day         Date
	start, next int64
}

// lastDay spares nearly every check a walk through the zone's rules.
var lastDay atomic.Pointer[daySpan]

// DayOf returns t's date in Frankfurt, which is a trade's day.
func DayOf(t time.Time) Date {
	second := t.Unix()
	if span := lastDay.Load(); span != nil && span.start <= second && second < span.next {
		return span.day
	}
	day := NewDate(t.In(frankfurt).Date())
	lastDay.Store(&daySpan{day, day.Start().Unix(), (day + 1).Start().Unix()})
	return day
}

// Start returns the midnight in Frankfurt that begins d.
func (d Date) Start() time.Time {
	year, month, day := d.Parts()
	return time.Date(year, month, day, 0, 0, 0, 0, frankfurt)
}

var errNotTime = errors.New("is not a time such as 2026-12-15T11:00:00+01:00")

// ParseTime reads RFC 3339. A space may stand for the T, seconds may be left out,
// and a time without a zone is Frankfurt time.
func ParseTime(s string) (time.Time, error) {
	if len(s) < 16 || s[10] != 'T' && s[10] != 't' && s[10] != ' ' || s[13] != ':' {
		return time.Time{}, errNotTime
	}
	date, err := ParseDate(s[:10])
	hour, minute := digits(s[11:13]), digits(s[14:16])
	second, nanos, zone := scanSeconds(s[16:])
	if err != nil || hour < 0 || hour > 23 || minute < 0 || minute > 59 || second < 0 || second > 59 {
		return time.Time{}, errNotTime
	}
	if zone == "" {
		year, month, day := date.Parts()
		return time.Date(year, month, day, hour, minute, second, nanos, frankfurt), nil
	}
	offset, ok := zoneOffset(zone)
	if !ok {
		return time.Time{}, errNotTime
	}
	unix := int64(date)*secondsPerDay + int64(hour*3600+minute*60+second-offset)
	return time.Unix(unix, int64(nanos)).In(frankfurt), nil
}

func scanSeconds(s string) (second, nanos int, rest string) {
	if len(s) < 3 || s[0] != ':' {
		return 0, 0, s
	}
	second, s = digits(s[1:3]), s[3:]
	if len(s) > 1 && s[0] == '.' && digits(s[1:2]) >= 0 {
		s = s[1:]
		for place := int(time.Second / 10); s != "" && '0' <= s[0] && s[0] <= '9'; place /= 10 {
			nanos, s = nanos+int(s[0]-'0')*place, s[1:]
		}
	}
	return second, nanos, s
}

func zoneOffset(s string) (seconds int, ok bool) {
	if s == "Z" || s == "z" {
		return 0, true
	}
	if s[0] != '+' && s[0] != '-' || len(s) != 5 && (len(s) != 6 || s[3] != ':') {
		return 0, false
	}
	hours, minutes := digits(s[1:3]), digits(s[len(s)-2:])
	if seconds = hours*3600 + minutes*60; s[0] == '-' {
		seconds = -seconds
	}
	return seconds, hours >= 0 && hours < 24 && minutes >= 0 && minutes < 60
}
