package resolve

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// contract resolves a series that names one contract. What it lacks is left for the check to name.
func (r *reader) contract(s *line.Series, option bool) (c trade.Contract, fault *line.Fault) {
	c = trade.Contract{PutCall: s.Right, Version: s.Version, Flex: s.Flex}
	switch {
	case len(s.Expiries) > 1:
		return c, line.Faultf("expiry", "expiry is given twice for one contract")
	case len(s.Strikes) > 1:
		return c, line.Faultf("strike", "strike is given twice for one contract")
	case s.Family == line.Futures && s.IsOption():
		return c, line.Faultf("strike", "a future has no strike and no right")
	case s.Family == line.Shares && !option:
		return c, line.Faultf("quantity", "shares are not traded at Eurex; write the number of contracts")
	case len(s.Strikes) == 1 && s.Right != "" && cmp.Or(s.Strikes[0].Right, s.Right) != s.Right:
		return c, line.Faultf("put_call", "the option is given as a call and as a put")
	case len(s.Strikes) == 1:
		c.Strike = s.Strikes[0].Price
		c.PutCall = cmp.Or(s.Right, s.Strikes[0].Right)
	}
	// An ISIN is the product's where it stands in the product's place, before an expiry.
	isProductISIN := s.Symbol == "" && len(s.Expiries) > 0 && s.ISIN != "" &&
		r.byFields(trade.Contract{ISIN: s.ISIN}).Product == ""
	if !isProductISIN {
		c.ISIN = s.ISIN
	}
	if s.Symbol == "" && !isProductISIN {
		if len(s.Expiries) > 0 {
			c.Expiry = r.expiry(nil, s.Expiries[0], 0)
		}
		return c, nil
	}
	c.Product, fault = r.product(s, option)
	if p := r.find(c.Product); p != nil && s.Family == line.Futures && p.Class.IsOption() {
		return c, line.Faultf("product", "no future is known beside %s; write Eurex's code for it", p.Code)
	}
	if fault != nil || len(s.Expiries) == 0 && s.Week == 0 {
		return c, fault
	}
	var written line.Expiry
	if len(s.Expiries) > 0 {
		written = s.Expiries[0]
	}
	found, fault := r.term(c.Product, s, written, 0)
	c.Product, c.Expiry = found.product, found.expiry
	if fault == nil && len(s.Strikes) > 0 {
		r.spellOutStrikes(s, []term{found})
		c.Strike = s.Strikes[0].Price
	}
	return c, fault
}

// term is an expiry, with the product that lists it: a weekly is a product of its own.
type term struct {
	product trade.ProductCode
	expiry  trade.Expiry
	// ends is the last trading day, or the nearest to it that is known.
	ends trade.Date
}

// term finds a written expiry, after a given day if the year is left open.
func (r *reader) term(
	code trade.ProductCode, s *line.Series, written line.Expiry, after trade.Date,
) (term, *line.Fault) {
	p := r.find(code)
	switch {
	case s.Week != 0, s.Weekly && written.Day == 0:
		return r.weekly(code, p, s.Week, written)
	case written.Nth != 0:
		live := liveExpirations(p)
		if int(written.Nth) > len(live) || p.Class.IsOption() && written.Nth > 1 {
			return term{}, line.Faultf("expiry", "%s lists no future number %d; write a month", code, written.Nth)
		}
		return termOf(p, live[written.Nth-1]), nil
	}
	expiry := r.expiry(p, written, after)
	if _, _, day := expiry.Date().Parts(); written.Day != 0 && day != written.Day {
		return term{}, line.Faultf("expiry", "%s has no day %d", written.Month, written.Day)
	}
	found := term{code, expiry, expiry.Date()}
	if p == nil || s.Flex {
		return found, nil
	}
	at, listed := p.Expiration(expiry)
	switch {
	case listed && strings.EqualFold(s.Symbol, string(code)) && written.HasFullYear() && !written.InT7Name:
		// Beside Eurex's own code, a full date names the contract as it does in JSON.
		found.ends = p.Expirations[at].LastTradingDay
	case listed:
		found = termOf(p, &p.Expirations[at])
	case expiry.IsDate() && p.Class.IsOption() && weekOf(p) == 0:
		return r.onDate(p, found), nil
	}
	return found, nil
}

func monthOf(e trade.Expiry) trade.Expiry { return trade.NewExpiry(e.Month()) }

func termOf(p *refdata.Product, e *refdata.Expiration) term {
	return term{p.Code, e.Expiry, e.LastTradingDay}
}

// liveExpirations takes nil for an unknown product.
func liveExpirations(p *refdata.Product) (live []*refdata.Expiration) {
	for i := 0; p != nil && i < len(p.Expirations); i++ {
		if !p.Expirations[i].Expired() {
			live = append(live, &p.Expirations[i])
		}
	}
	return live
}

// expiry gives a month or a day its year: that of the nearest listed one, or else of the next in the calendar.
func (r *reader) expiry(p *refdata.Product, written line.Expiry, after trade.Date) trade.Expiry {
	in := func(year int) trade.Expiry {
		if written.Day != 0 {
			return trade.NewDate(year, written.Month, written.Day).Expiry()
		}
		return trade.NewExpiry(year, written.Month)
	}
	if written.HasFullYear() {
		return in(written.Year)
	}
	for _, e := range liveExpirations(p) {
		year, month := e.Expiry.Month()
		fits := month == written.Month && (!written.OneDigit || year%10 == written.Year)
		if fits && written.Day == 0 && e.LastTradingDay > after {
			return in(year)
		}
	}
	from := max(r.day, after+1)
	year, _, _ := from.Parts()
	if written.OneDigit {
		// Last year's digit is an expired contract, not one nine years off.
		return in(year - 1 + (written.Year-(year-1)%10+10)%10)
	}
	if in(year).Date() < from {
		year++
	}
	return in(year)
}

// twins returns the other options on a product's underlying that differ from it only in their dates.
func (r *reader) twins(p *refdata.Product) []*refdata.Product {
	return slices.DeleteFunc(r.optionsOn(p), func(other *refdata.Product) bool {
		return other.Code == p.Code || other.Currency != p.Currency || other.PointValue != p.PointValue ||
			isAmerican(other) != isAmerican(p)
	})
}

// onDate finds the weekly that expires on a date which the monthly product does not list.
func (r *reader) onDate(p *refdata.Product, asWritten term) term {
	var found []term
	for _, twin := range r.twins(p) {
		if at, listed := twin.Expiration(asWritten.expiry); listed {
			found = append(found, termOf(twin, &twin.Expirations[at]))
		}
	}
	if len(found) == 0 {
		return asWritten
	}
	return found[r.fork.Pick(len(found), "write Eurex's product code")]
}

// weekly finds the option that expires in that week of the written month, or next if there is none.
// Week 0 stands for any.
func (r *reader) weekly(code trade.ProductCode, p *refdata.Product, week int, written line.Expiry) (term, *line.Fault) {
	const monthlyWeek = 3
	var products []*refdata.Product
	if p != nil && p.Class.IsOption() {
		products = slices.DeleteFunc(append(r.twins(p), p), func(other *refdata.Product) bool {
			return weekOf(other) == 0 || weekOf(other) != cmp.Or(week, weekOf(other)) || weekOf(p) != 0 && other != p
		})
	}
	if len(products) == 0 && week == monthlyWeek && p != nil && p.Class != trade.BondOption && weekOf(p) == 0 {
		products = append(products, p)
	}
	var wanted trade.Expiry
	if written.Month != 0 {
		wanted = r.expiry(nil, written, 0)
	}
	var found []term
	for _, product := range products {
		for _, e := range liveExpirations(product) {
			year, month, _ := e.LastTradingDay.Parts()
			if wanted == 0 || wanted == trade.NewExpiry(year, month) || wanted == e.LastTradingDay.Expiry() {
				found = append(found, termOf(product, e))
				break
			}
		}
	}
	if len(found) == 0 {
		return term{}, line.Faultf("expiry", "no weekly option of %s is listed for that week of %s",
			code, cmp.Or(wanted.String(), "any month"))
	}
	return found[r.fork.Pick(len(found), "write Eurex's product code")], nil
}

// terms resolves a strategy's expiries in the order written.
func (r *reader) terms(code trade.ProductCode, s *line.Series) (terms []term, fault *line.Fault) {
	const advice = "write each month with its year"
	expiries := s.Expiries
	if len(expiries) == 0 && s.Week != 0 {
		expiries = []line.Expiry{{}}
	}
	for i, written := range expiries {
		var after trade.Date
		open := !written.HasFullYear() && !written.OneDigit
		found, fault := r.term(code, s, written, 0)
		if open && i > 0 && found.ends <= terms[i-1].ends {
			// Mar/Dec, read in November, may run forwards or backwards.
			forwards := len(expiries) > 2 || expiries[i-1].Year != 0 || found.ends == terms[i-1].ends
			if forwards || r.fork.Either(advice) {
				after = terms[i-1].ends
			}
		}
		if open && i+1 < len(expiries) && expiries[i+1].HasFullYear() && written.Month < expiries[i+1].Month {
			// The year of Jun/Dec17 may be for both.
			sameYear := written
			sameYear.Year = expiries[i+1].Year
			other, _ := r.term(code, s, sameYear, 0)
			if other.ends > found.ends && !r.fork.Either(advice) {
				found = other
			}
		}
		if after != 0 {
			found, fault = r.term(code, s, written, after)
		}
		if fault != nil {
			return nil, fault
		}
		terms = append(terms, found)
	}
	return terms, nil
}
