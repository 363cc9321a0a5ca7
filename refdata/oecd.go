package refdata

import (
	"sync"

	"github.com/tesgate/tesgate/refdata/rulebook/builtin"
	"github.com/tesgate/tesgate/trade"
)

var oecdSince = sync.OnceValue(func() map[trade.Currency]trade.Date {
	since := map[trade.Currency]trade.Date{}
	for _, record := range builtin.Records("oecd_currencies.csv") {
		var day trade.Date
		if record[1] != "" {
			day = builtin.Must(trade.ParseDate(record[1]))
		}
		since[trade.Currency(record[0])] = day
	}
	return since
})

// IsOECDCurrency reports whether a member of the OECD had the currency on the day.
func IsOECDCurrency(currency trade.Currency, day trade.Date) bool {
	since, ok := oecdSince()[currency]
	return ok && since <= day
}
