// Package quarter finds the quarterly expiry that a load test rehearses.
package quarter

import (
	"time"

	"github.com/tesgate/tesgate/internal/weekday"
	"github.com/tesgate/tesgate/trade"
)

// NextExpiry returns the first third Friday of March, June, September or December from day on.
func NextExpiry(day trade.Date) trade.Date {
	year, month, _ := day.Parts()
	for month = (month + 2) / 3 * 3; ; month += 3 {
		if friday := weekday.Nth(year, month, time.Friday, 3); friday >= day {
			return friday
		}
	}
}
