package limits

import (
	"time"
)

func cluesOf(text string) prefilter { return (&Query{ID: text}).filter() }

func (s *standing) show(entry *Entry, now time.Time) Reservation {
	return (&booking{*s, entry}).show(&Call{Now: now})
}
