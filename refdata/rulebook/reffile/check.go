package reffile

import (
	"errors"
	"fmt"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// Each check tests what no single cell shows, and returns the column at fault.

func (o *Origin) check() (string, error) {
	if o.ValidTo != 0 && o.ValidTo < o.ValidFrom {
		return "valid_to", fmt.Errorf("%s is before valid_from %s", o.ValidTo, o.ValidFrom)
	}
	return "", nil
}

func (r *Contract) check() (string, error) {
	inverted := func(low, high trade.NullPrice) bool { return low.Valid && high.Valid && high.Price < low.Price }
	switch {
	case r.PutCall != "" && r.Strike == 0:
		return "strike", errors.New("an option needs a strike above 0")
	case r.PutCall == "" && r.Strike != 0:
		return "put_call", errors.New("a row with a strike needs C or P")
	case r.Expiry == 0 && (r.PutCall != "" || r.LastTradingDay != 0):
		return "expiry", errors.New("is empty, which only a future that never expires may be")
	case r.ExpirationDate != 0 && r.ExpirationDate < r.LastTradingDay:
		return "expiration_date", fmt.Errorf("%s is before last_trading_day %s", r.ExpirationDate, r.LastTradingDay)
	case r.ExpirationDate != 0 && r.Expiry == 0:
		return "expiry", errors.New("is empty, but the row has an expiration_date")
	case r.PutCall != "" && r.Settlement.Price < 0:
		return "previous_settlement", errors.New("an option's price cannot be negative")
	case inverted(r.DayLow, r.DayHigh):
		return "day_high", fmt.Errorf("%s is below day_low %s", r.DayHigh, r.DayLow)
	case inverted(r.SyntheticLow, r.SyntheticHigh):
		return "synthetic_high", fmt.Errorf("%s is below synthetic_low %s", r.SyntheticHigh, r.SyntheticLow)
	}
	return "", nil
}

func (r *Product) check() (string, error) {
	switch {
	case r.Opens.Zone != nil && r.Opens.Zone == r.Closes.Zone && r.Closes.Seconds <= r.Opens.Seconds:
		return "closes", fmt.Errorf("%s is not after opens %s", r.Closes, r.Opens)
	case r.MarchCloses.Zone != nil && r.LastDayCloses.Zone == nil:
		return "march_closes", errors.New("needs last_day_closes in the same row")
	}
	return r.Origin.check()
}

func (r *Profile) check() (string, error) {
	if r.FromPrice != 0 && r.Tick == 0 {
		return "tick", errors.New("a row with from_price needs a tick")
	}
	return r.Origin.check()
}

func (r *AddOn) check() (string, error) {
	if !r.Percent.Valid && !r.Points.Valid {
		return "percent", errors.New("an add-on needs percent or points")
	}
	return r.Origin.check()
}

func (r *Parameter) check() (string, error) {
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
		return "value", fmt.Errorf("%s must be from %s to %s", r.Name, low, high)
	}
	return r.Origin.check()
}
