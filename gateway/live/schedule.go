package live

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// schedule returns the first refresh after a moment.
type schedule func(now time.Time) time.Time

// schedule is nil if there is never a refresh. Times of day are Frankfurt's unless they name a zone.
func (cfg *Config) schedule() (schedule, error) {
	text := strings.TrimSpace(cfg.Refresh)
	switch {
	case text != "":
	case cfg.Sync != nil:
		// That is once Eurex has the new day's data, and again before the first window opens.
		text = "00:30,07:00"
	case cfg.Publish:
		text = "1m"
	default:
		return nil, nil
	}
	if every, err := time.ParseDuration(text); err == nil && every < time.Second {
		return nil, fmt.Errorf("the refresh interval %q is below a second", text)
	} else if err == nil {
		return func(now time.Time) time.Time { return now.Add(every) }, nil
	}
	var times []reffile.Clock
	for part := range strings.SplitSeq(text, ",") {
		at, err := reffile.ParseClock(strings.TrimSpace(part))
		if err != nil {
			return nil, fmt.Errorf(
				"the refresh schedule %q is neither an interval such as 15m nor times of day such as 00:30,07:00", text)
		}
		times = append(times, at)
	}
	return func(now time.Time) time.Time {
		var due []time.Time
		// A time in another zone may fall on Frankfurt's day before or after.
		for day := trade.DayOf(now) - 1; day <= trade.DayOf(now)+2; day++ {
			for _, at := range times {
				due = append(due, at.On(day))
			}
		}
		return slices.MinFunc(seq.Filter(due, now.Before), time.Time.Compare)
	}, nil
}
