package reffile

import (
	"strings"
	"unicode"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// Each check tests what no single cell shows, and names the column at fault.

func (o *Origin) check() error {
	if o.ValidTo != 0 && o.ValidTo < o.ValidFrom {
		return cells.Fault("valid_to", "%s is before valid_from %s", o.ValidTo, o.ValidFrom)
	}
	return nil
}

func (r *Contract) check() error {
	inverted := func(low, high trade.NullPrice) bool { return low.Valid && high.Valid && high.Price < low.Price }
	switch {
	case r.PutCall != "" && r.Strike == 0:
		return cells.Fault("strike", "an option needs a strike above 0")
	case r.PutCall == "" && r.Strike != 0:
		return cells.Fault("put_call", "a row with a strike needs C or P")
	case r.Expiry == 0 && (r.PutCall != "" || r.LastTradingDay != 0):
		return cells.Fault("expiry", "is empty, which only a future that never expires may be")
	case r.ExpirationDate != 0 && r.ExpirationDate < r.LastTradingDay:
		return cells.Fault("expiration_date", "%s is before last_trading_day %s", r.ExpirationDate, r.LastTradingDay)
	case r.ExpirationDate != 0 && r.Expiry == 0:
		return cells.Fault("expiry", "is empty, but the row has an expiration_date")
	case r.PutCall != "" && r.Settlement.Price < 0:
		return cells.Fault("previous_settlement", "an option's price cannot be negative")
	case inverted(r.DayLow, r.DayHigh):
		return cells.Fault("day_high", "%s is below day_low %s", r.DayHigh, r.DayLow)
	case inverted(r.SyntheticLow, r.SyntheticHigh):
		return cells.Fault("synthetic_high", "%s is below synthetic_low %s", r.SyntheticHigh, r.SyntheticLow)
	}
	return nil
}

func (r *Product) check() error {
	switch {
	case r.Opens.Zone != nil && r.Opens.Zone == r.Closes.Zone && r.Closes.Seconds <= r.Opens.Seconds:
		return cells.Fault("closes", "%s is not after opens %s", r.Closes, r.Opens)
	case r.MarchCloses.Zone != nil && r.LastDayCloses.Zone == nil:
		return cells.Fault("march_closes", "needs last_day_closes in the same row")
	}
	return r.Origin.check()
}

func (r *Profile) check() error {
	if r.FromPrice != 0 && r.Tick == 0 {
		return cells.Fault("tick", "a row with from_price needs a tick")
	}
	return r.Origin.check()
}

func (r *AddOn) check() error {
	if !r.Percent.Valid && !r.Points.Valid {
		return cells.Fault("percent", "an add-on needs percent or points")
	}
	return r.Origin.check()
}

func (r *Parameter) check() error {
	low, high := trade.Price(0), 999_999_999*trade.One
	switch {
	case r.Name == "option_rate_percent":
		low, high = -20*trade.One, 50*trade.One
	case strings.HasSuffix(r.Name, "_percent"):
		high = 100 * trade.One
	case strings.HasSuffix(r.Name, "_minutes"):
		high = 24 * 60 * trade.One
	case r.Name == "efp_block_divisor" || strings.HasPrefix(r.Name, "max_") || r.Name == "reference_min_quantity":
		low = trade.One
	}
	if !r.Value.Valid || r.Value.Price < low || r.Value.Price > high {
		return cells.Fault("value", "%s must be from %s to %s", r.Name, low, high)
	}
	return r.Origin.check()
}

func (r *Alias) check() error {
	if !strings.ContainsFunc(r.Name, unicode.IsLetter) {
		return cells.Fault("alias", "needs a letter, or a line would take it for a number")
	}
	return nil
}

func checkStrategy(r *strategies.Row) error {
	_, err := r.Strategy()
	return err
}
