package refdata

import (
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/tesgate/tesgate/refdata/rulebook/builtin"
	"github.com/tesgate/tesgate/refdata/rulebook/calendar"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// closingDays names the yearly closing days, by month and day or by their distance from Easter Sunday.
type closingDays struct {
	fixed    map[[2]int]string
	byEaster map[trade.Date]string
}

var yearly = sync.OnceValue(func() closingDays {
	days := closingDays{map[[2]int]string{}, map[trade.Date]string{}}
	for _, record := range builtin.Records("closing_days.csv") {
		if offset, ok := strings.CutPrefix(record[0], "easter"); ok {
			days.byEaster[trade.Date(builtin.Must(strconv.Atoi(offset)))] = record[1]
		} else {
			date := builtin.Must(time.Parse("01-02", record[0]))
			days.fixed[[2]int{int(date.Month()), date.Day()}] = record[1]
		}
	}
	return days
})

// closedFor names why the whole exchange is closed on a day, or is empty.
func closedFor(day trade.Date) string {
	if name := day.Weekday(); name == time.Saturday || name == time.Sunday {
		return "a " + name.String()
	}
	year, month, date := day.Parts()
	if name := yearly().fixed[[2]int{int(month), date}]; name != "" {
		return name
	}
	return yearly().byEaster[day-easter(year)]
}

// IsExchangeDay reports whether Eurex trades on the day, holidays of single products aside.
func IsExchangeDay(day trade.Date) bool { return closedFor(day) == "" }

// NextExchangeDay returns the first exchange day after day.
func NextExchangeDay(day trade.Date) trade.Date { return BusinessDay(day + 1) }

// BusinessDay returns the day itself if Eurex trades on it, or else the next exchange day.
func BusinessDay(day trade.Date) trade.Date { return walk(day, +1, IsExchangeDay) }

// PreviousExchangeDay returns the last exchange day before day.
func PreviousExchangeDay(day trade.Date) trade.Date { return walk(day-1, -1, IsExchangeDay) }

// walk returns the first open day from day on, in the direction of step.
func walk(day, step trade.Date, open func(trade.Date) bool) trade.Date {
	for !open(day) {
		day += step
	}
	return day
}

// easter is Gauss's rule as Lichtenberg completed it.
func easter(year int) trade.Date {
	century := year / 100
	moonShift := 15 + (3*century+3)/4 - (8*century+13)/25
	sunShift := 2 - (3*century+3)/4
	seed := (19*(year%19) + moonShift) % 30
	fullMoon := 21 + seed - (seed+year%19/11)/29
	firstSunday := 7 - (year+year/4+sunShift)%7
	return trade.NewDate(year, time.March, fullMoon+7-(fullMoon-firstSunday)%7)
}

// lastTradingDay applies a product's rule to a contract month. It is zero without a rule.
func lastTradingDay(rule reffile.LastDayRule, expiry trade.Expiry) trade.Date {
	year, month := expiry.Month()
	orBefore := func(day trade.Date) trade.Date { return walk(day, -1, IsExchangeDay) }
	twoBefore := func(day trade.Date) trade.Date { return PreviousExchangeDay(PreviousExchangeDay(day)) }
	switch rule {
	case reffile.ThirdFriday:
		return orBefore(calendar.NthWeekday(year, month, time.Friday, 3))
	case reffile.BeforeThirdFriday:
		return PreviousExchangeDay(orBefore(calendar.NthWeekday(year, month, time.Friday, 3)))
	case reffile.SecondFriday:
		return orBefore(calendar.NthWeekday(year, month, time.Friday, 2))
	case reffile.BeforeThirdWed:
		return twoBefore(calendar.NthWeekday(year, month, time.Wednesday, 3))
	case reffile.BondDelivery:
		return twoBefore(BusinessDay(trade.NewDate(year, month, 10)))
	case reffile.VolatilityExpiry:
		return orBefore(calendar.NthWeekday(year, month+1, time.Friday, 3) - 30)
	case reffile.BondOptionExpiry:
		return bondOptionLastDay(trade.NewDate(year, month, 1))
	}
	return 0
}

// bondOptionLastDay is the last Friday with two exchange days between it and the contract month.
// Where a holiday of Eurex or the United States takes the Friday or one of the two, it is the day before.
func bondOptionLastDay(monthStart trade.Date) trade.Date {
	twoBefore := func(open func(trade.Date) bool) trade.Date { return walk(walk(monthStart-1, -1, open)-1, -1, open) }
	friday := walk(twoBefore(IsExchangeDay)-1, -1, func(day trade.Date) bool { return day.Weekday() == time.Friday })
	open := func(day trade.Date) bool {
		// Only Memorial Day and Thanksgiving fall on an exchange day that late in a month.
		year, _, _ := day.Parts()
		return IsExchangeDay(day) && day != calendar.NthWeekday(year, time.June, time.Monday, 0) &&
			day != calendar.NthWeekday(year, time.November, time.Thursday, 4)
	}
	if open(friday) && twoBefore(open) > friday {
		return friday
	}
	return walk(friday-1, -1, open)
}
