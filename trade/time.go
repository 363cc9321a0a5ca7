package trade

import (
	"errors"
	"strings"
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

var timeLayouts = [...]string{
	time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04:05Z0700",
	"2006-01-02T15:04Z07:00", "2006-01-02T15:04", "2006-01-02T15:04Z0700",
}

// ParseTime reads RFC 3339. A space may stand for the T, seconds may be left out,
// and a time without a zone is Frankfurt time.
func ParseTime(s string) (time.Time, error) {
	// The layouts alone would take an hour of one digit, a decimal comma, and offsets such as +24:00 and +01:60.
	if len(s) < 16 || s[13] != ':' || digits(s[:4]) < firstYear || strings.Contains(s, ",") || hasOddOffset(s[16:]) {
		return time.Time{}, errNotTime
	}
	s = strings.ToUpper(strings.Replace(s, " ", "T", 1))
	for _, layout := range timeLayouts {
		if t, err := time.ParseInLocation(layout, s, frankfurt); err == nil {
			return t.In(frankfurt), nil
		}
	}
	return time.Time{}, errNotTime
}

func hasOddOffset(s string) bool {
	offset := s[strings.IndexAny(s, "+-")+1:]
	return offset != s && len(offset) >= 4 && (offset[:2] > "23" || offset[len(offset)-2:] > "59")
}
