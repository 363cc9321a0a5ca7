// Package calendar finds days such as a month's third Friday.
package calendar

import (
	"time"

	"github.com/tesgate/tesgate/trade"
)

// NthWeekday counts from 1; 0 is the last such day of the month before.
func NthWeekday(year int, month time.Month, day time.Weekday, n int) trade.Date {
	first := trade.NewDate(year, month, 1)
	return first + trade.Date((int(day-first.Weekday())+7)%7+7*(n-1))
}

// NextQuarterlyExpiry returns the first third Friday of March, June, September or December from day on.
func NextQuarterlyExpiry(day trade.Date) trade.Date {
	year, month, _ := day.Parts()
	for month = (month + 2) / 3 * 3; ; month += 3 {
		if friday := NthWeekday(year, month, time.Friday, 3); friday >= day {
			return friday
		}
	}
}
