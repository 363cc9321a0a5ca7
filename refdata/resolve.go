package refdata

import (
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// Resolve returns the listed contract that c names by month, last trading day, expiration date, ISIN or instrument
// id, without these identifiers. It is false unless the contract is listed by that day and has not expired.
func (s *Snapshot) Resolve(c trade.Contract, day trade.Date) (trade.Contract, bool) {
	switch {
	case c.Product != "":
	case c.ISIN != "":
		c, _ = s.ByISIN(c.ISIN, day)
	default:
		c, _ = s.ByInstrumentID(c.InstrumentID, day)
	}
	key := row{strike: c.Strike, right: strategies.RightOf(c.PutCall), version: c.Version}
	var date trade.Date
	if c.Expiry.IsDate() {
		date = c.Expiry.Date()
	}
	var found trade.Contract
	for _, l := range s.listingsOn(c.Product, day) {
		named := l.expiry == c.Expiry || l.datedAt(date)
		expired := l.lastTradingDay != 0 && l.lastTradingDay < day
		if !named || expired || l.date > day {
			continue
		}
		if i, ok := l.find(&key); ok && (found.Product == "" || l.expiry == c.Expiry) {
			found = l.name(&l.rows[i])
		}
	}
	if found.Product == "" && c.Expiry != 0 && date == 0 {
		// A file may name a monthly contract by a date.
		t, _ := s.termsOf(c.Product, day)
		if last := lastTradingDay(t.LastDayRule, c.Expiry); last != 0 {
			c.Expiry = last.Expiry()
			return s.Resolve(c, day)
		}
	}
	return found, found.Product != ""
}
