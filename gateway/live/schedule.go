package live

import (
	"fmt"
	"strings"
	"time"

	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// Schedule says when to refresh. The zero value says never.
type Schedule struct {
	every time.Duration
	times []reffile.Clock
}

// ParseSchedule reads an interval such as "15m", or times of day such as "00:30,07:00", which are Frankfurt's unless they name a zone.
func ParseSchedule(text string) (Schedule, error) {
	var s Schedule
	if text = strings.TrimSpace(text); text == "" {
		return s, nil
	}
	if every, err := time.ParseDuration(text); err == nil {
		if every < time.Second {
			return s, fmt.Errorf("the refresh interval %q is below a second", text)
		}
		return Schedule{every: every}, nil
	}
	for part := range strings.SplitSeq(text, ",") {
		at, err := reffile.ParseClock(strings.TrimSpace(part))
		if err != nil {
			return s, fmt.Errorf("the refresh schedule %q is neither an interval such as 15m nor times of day such as 00:30,07:00", text)
		}
		s.times = append(s.times, at)
	}
	return s, nil
}

// IsZero reports whether the schedule never comes due.
func (s Schedule) IsZero() bool { return s.every == 0 && len(s.times) == 0 }

// after returns the first refresh after now. The schedule must not be zero.
func (s Schedule) after(now time.Time) (next time.Time) {
	if s.every > 0 {
		return now.Add(s.every)
	}
	// A time in another zone may fall on Frankfurt's day before or after.
	for day := trade.DayOf(now) - 1; day <= trade.DayOf(now)+2; day++ {
		for _, at := range s.times {
			if t := at.On(day); t.After(now) && (next.IsZero() || t.Before(next)) {
				next = t
			}
		}
	}
	return next
}
