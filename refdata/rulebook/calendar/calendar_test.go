package calendar

import (
	"testing"

	"github.com/tesgate/tesgate/trade"
)

func TestNextQuarterlyExpiry(t *testing.T) {
	for from, want := range map[string]string{
		"2026-12-18": "2026-12-18", "2026-12-19": "2027-03-19", "2027-04-01": "2027-06-18", "2028-09-01": "2028-09-15", "2024-06-15": "2024-06-21",
	} {
		day, _ := trade.ParseDate(from)
		if got := NextQuarterlyExpiry(day).String(); got != want {
			t.Errorf("from %s: %s, want %s", from, got, want)
		}
	}
}
