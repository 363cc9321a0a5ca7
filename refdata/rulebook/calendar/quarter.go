package calendar

import (
	"time"

	"github.com/tesgate/tesgate/trade"
)

// NextQuarterlyExpiry returns the first third Friday of March, June, September or December from day on.
func NextQuarterlyExpiry(day trade.Date) trade.Date {
	year, month, _ := day.Parts()
	for month = (month + 2) / 3 * 3; ; month += 3 {
		if friday := NthWeekday(year, month, time.Friday, 3); friday >= day {
			return friday
		}
	}
}
