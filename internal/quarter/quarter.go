// Package quarter finds the quarterly expiry that a load test rehearses.
package quarter

import (
	"time"

	"github.com/tesgate/tesgate/trade"
)

// NextExpiry returns the first third Friday of March, June, September or December from day on.
func NextExpiry(day trade.Date) trade.Date {
	year, month, _ := day.Parts()
	for month = (month + 2) / 3 * 3; ; month += 3 {
		fifteenth := trade.NewDate(year, month, 15)
		if friday := fifteenth + trade.Date(time.Friday-fifteenth.Weekday()+7)%7; friday >= day {
			return friday
		}
	}
}
