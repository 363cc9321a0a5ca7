package refdata

import (
	"cmp"
	"slices"
	"time"

	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// Product is a product as it stands on one day: every row in force laid over the others, and its listed contracts.
// What is unknown is zero. Treat it as read-only.
type Product struct {
	Day        trade.Date
	Code       trade.ProductCode
	Name       string
	Class      trade.Class
	Group      string
	Currency   trade.Currency
	PointValue trade.Price
	// Underlying is the future that the data names as the product's underlying.
	Underlying trade.ProductCode
	// UnderlyingSymbol is the same for all products on one share, index or bond. It is never empty.
	UnderlyingSymbol UnderlyingSymbol
	// Future is Underlying, or else the main listed future on UnderlyingSymbol: FDAX for FDAX, FDXM and ODAX.
	Future trade.ProductCode
	// BaseCurrency is what an FX future buys, and ContractValue the nominal of one rate future.
	BaseCurrency  trade.Currency
	ContractValue trade.Price
	// ISIN is the product's own, not a contract's.
	ISIN trade.ISIN
	// VendorCodes are its names at Bloomberg, Reuters and the like, as an imported list writes them: "VGA Index".
	VendorCodes []string
	// InstrumentTypes are those that T7's trading parameters give it.
	InstrumentTypes strategies.Types
	// ProductID and Partition are T7's numbers.
	ProductID ProductID
	Partition Partition

	// ClosedFor names the weekend day or holiday that closes the product. It is empty on an open day.
	ClosedFor string
	// Opens and Closes are the ends of the off-book window.
	Opens, Closes Moment
	MaxQuantity   trade.Quantity

	Flexible     bool
	FlexibleMark trade.Mark
	AddOn        AddOn
	// VolaFutures are the futures that may hedge an option in a Vola trade.
	VolaFutures []VolaFuture
	// Expirations are in the order of their last trading days. Expired ones that the data still holds are among them.
	Expirations []Expiration

	terms    terms
	profiles []profileRow
}

// Moment is an instant with the mark of the figure that gives it.
type Moment struct {
	Time time.Time
	Mark trade.Mark
}

// AddOn widens a future's price interval. Where a class has a band, Points is its whole width each way.
type AddOn struct {
	Percent, Points trade.Price
	Origin
}

// VolaFuture is one half of a listed Vola pair.
type VolaFuture struct {
	Code trade.ProductCode
	Mark trade.Mark
}

// Origin says where a figure comes from. Mark is empty if there is no figure.
type Origin struct {
	Mark   trade.Mark
	Source string
	// Confirmed is when the figure was last known to hold, if a row says so.
	Confirmed trade.Date
}

// Dated reports whether the figure was last confirmed over a year before day. An undated notice counts as old.
func (o Origin) Dated(day trade.Date) bool {
	if o.Confirmed == 0 {
		return o.Mark == trade.Notice
	}
	year, month, date := o.Confirmed.Parts()
	return day > trade.NewDate(year+1, month, date)
}

func originOf(o *reffile.Origin) Origin { return Origin{o.Mark, o.Source, o.Confirmed} }

// terms is the rows of a product laid over each other, with the origin of each figure whose mark matters.
type terms struct {
	reffile.Product
	tick, minBlock, opens, closes, lastDay, flex, margin Origin
	minBlockFrom                                         trade.Date
}

func (t *terms) overlay(row *reffile.Product) {
	origin := originOf(&row.Origin)
	t.Name, t.Class, t.Group = cmp.Or(row.Name, t.Name), cmp.Or(row.Class, t.Class), cmp.Or(row.Group, t.Group)
	t.Currency, t.PointValue = cmp.Or(row.Currency, t.Currency), cmp.Or(row.PointValue, t.PointValue)
	t.MaxQuantity = cmp.Or(row.MaxQuantity, t.MaxQuantity)
	t.Underlying, t.ProductISIN = cmp.Or(row.Underlying, t.Underlying), cmp.Or(row.ProductISIN, t.ProductISIN)
	t.UnderlyingSymbol = cmp.Or(row.UnderlyingSymbol, t.UnderlyingSymbol)
	t.VendorCodes = cmp.Or(row.VendorCodes, t.VendorCodes)
	t.InstrumentTypes = cmp.Or(row.InstrumentTypes, t.InstrumentTypes)
	t.ProductID, t.Partition = cmp.Or(row.ProductID, t.ProductID), cmp.Or(row.Partition, t.Partition)
	t.SkippedProfiles = cmp.Or(row.SkippedProfiles, t.SkippedProfiles)
	t.LastDayRule, t.American = cmp.Or(row.LastDayRule, t.LastDayRule), cmp.Or(row.American, t.American)
	t.BaseCurrency = cmp.Or(row.BaseCurrency, t.BaseCurrency)
	t.ContractValue = cmp.Or(row.ContractValue, t.ContractValue)
	if row.Tick != 0 {
		t.Tick, t.tick = row.Tick, origin
	}
	if row.MinBlock != 0 {
		t.MinBlock, t.minBlock, t.minBlockFrom = row.MinBlock, origin, row.ValidFrom
	}
	if row.Opens.Zone != nil {
		t.Opens, t.opens = row.Opens, origin
	}
	if row.Closes.Zone != nil {
		t.Closes, t.closes = row.Closes, origin
	}
	// A row that only repeats the last day's close leaves the earlier one of March as it is.
	repeats := row.LastDayCloses == t.LastDayCloses && row.MarchCloses.Zone == nil && t.MarchCloses.Zone != nil
	if row.LastDayCloses.Zone != nil && !repeats {
		t.LastDayCloses, t.MarchCloses, t.lastDay = row.LastDayCloses, row.MarchCloses, origin
	}
	if row.Flex != reffile.Unknown {
		t.Flex, t.flex = row.Flex, origin
	}
	if row.Margin.Value != 0 {
		t.Margin, t.margin = row.Margin, origin
	}
}

func (t *terms) marginFigure() trade.Figure {
	return trade.Figure{Value: t.Margin.Value, Percent: t.Margin.Percent, Mark: t.margin.Mark, Source: t.margin.Source}
}

// covers reports whether a row for a group, a class, both or neither is about the product.
func (t *terms) covers(group string, class trade.Class) bool {
	return (group == "" || group == t.Group) && (class == "" || class == t.Class)
}

// terms is false if no row of the product is in force on the day.
func (s *Snapshot) terms(rows *productRows, day trade.Date) (t terms, ok bool) {
	var own terms
	for _, row := range rows.terms {
		if row.InForce(day) {
			own.overlay(row)
			ok = true
		}
	}
	if own.Class == "" {
		own.Class = trade.OtherFuture
		if listings := rows.listed(); len(listings) > 0 && listings[0].rows[0].right != strategies.Future {
			own.Class = trade.OtherOption
		}
	}
	for _, row := range rows.benchmarks {
		t.overlay(row)
	}
	// The class and the group decide which defaults lie underneath, so the product's rows are applied twice.
	for _, row := range s.defaults {
		if row.InForce(day) && own.covers(row.Group, row.Class) {
			t.overlay(row)
		}
	}
	t.Class = own.Class
	for _, row := range rows.terms {
		if row.InForce(day) {
			t.overlay(row)
		}
	}
	return t, ok
}

// termsOf is terms by a product's code, which need not be known.
func (s *Snapshot) termsOf(code trade.ProductCode, day trade.Date) (terms, bool) {
	rows := s.products[code]
	if rows == nil {
		return terms{}, false
	}
	return s.terms(rows, day)
}

// listingsOn returns a product's listings. The demo market makes up those of the day.
func (s *Snapshot) listingsOn(code trade.ProductCode, day trade.Date) []*listing {
	if s.generated {
		if t, known := s.termsOf(code, day); known {
			return s.demoListings(code, &t, day)
		}
	}
	if rows := s.products[code]; rows != nil {
		return rows.listed()
	}
	return nil
}

// Product returns the product as it stands on the day, or false if no row describes it then.
// It takes time in proportion to the product's contracts, so keep the result.
func (s *Snapshot) Product(code trade.ProductCode, day trade.Date) (*Product, bool) {
	t, ok := s.termsOf(code, day)
	if !ok {
		return nil, false
	}
	rows := s.products[code]
	p := &Product{
		Day: day, Code: code, Name: t.Name, Class: t.Class, Group: t.Group, Currency: t.Currency,
		PointValue: t.PointValue, ISIN: t.ProductISIN, terms: t,
		BaseCurrency: t.BaseCurrency, ContractValue: t.ContractValue,
		VendorCodes: t.VendorCodes.Items(), InstrumentTypes: t.InstrumentTypes,
		ProductID: t.ProductID, Partition: t.Partition,
		ClosedFor: s.closedFor(code, t.Group, day),
		Opens:     Moment{t.Opens.On(day), t.opens.Mark}, Closes: Moment{t.Closes.On(day), t.closes.Mark},
		MaxQuantity: cmp.Or(t.MaxQuantity, s.Count(MaxQuantity, day)),
		Flexible:    t.Flex == reffile.Yes, FlexibleMark: t.flex.Mark,
		AddOn: s.addOn(rows, &t, day), profiles: s.profiles(rows, &t, day),
	}
	for _, pair := range rows.volaPairs {
		if pair.InForce(day) {
			p.VolaFutures = slices.DeleteFunc(p.VolaFutures, func(f VolaFuture) bool { return f.Code == pair.Future })
			p.VolaFutures = append(p.VolaFutures, VolaFuture{pair.Future, pair.Mark})
		}
	}
	p.list(s.listingsOn(code, day), s.priceMark())
	p.UnderlyingSymbol = s.underlyingOf(code, &t, day)
	p.Underlying = s.tradedFuture(t.Underlying, day)
	p.Future = p.Underlying
	if p.Future == "" {
		p.Future = s.mainFuture(p.UnderlyingSymbol, day)
	}
	if t.Class.IsOption() {
		s.takeFutureMargins(p)
	}
	return p, true
}

func (s *Snapshot) priceMark() trade.Mark {
	if s.madeUp {
		return trade.MadeUp
	}
	return trade.Operator
}

// ClosedFor names the weekend day or holiday that closes the product on any day. It is empty if that day is open.
func (s *Snapshot) ClosedFor(p *Product, day trade.Date) string {
	return s.closedFor(p.Code, p.Group, day)
}

func (s *Snapshot) closedFor(code trade.ProductCode, group string, day trade.Date) string {
	switch name := closedFor(day); {
	case name != "":
		return name
	case s.holidays[holiday{day: day}]:
		return "a holiday of the exchange"
	case s.holidays[holiday{day: day, product: code}]:
		return "a holiday of the product"
	case s.holidays[holiday{day: day, group: group}]:
		return "a holiday of group " + group
	}
	return ""
}

func (s *Snapshot) addOn(rows *productRows, t *terms, day trade.Date) (addOn AddOn) {
	// A band is in points, so a percentage says nothing of it.
	band := t.Class.HasBand()
	for _, list := range [][]*reffile.AddOn{s.addOns, rows.addOns} {
		for _, row := range list {
			general := row.Product == "" && row.Group == "" && row.Class == ""
			covered := row.Product != "" || t.covers(row.Group, row.Class)
			if row.InForce(day) && covered && (!band || row.Points.Valid && !general) {
				addOn = AddOn{row.Percent.Price, row.Points.Price, originOf(&row.Origin)}
			}
		}
	}
	if t.Class.IsOption() {
		return AddOn{}
	}
	return addOn
}

// ClosesFor returns when the window closes on the product's day for a contract: earlier on its last trading day.
func (p *Product) ClosesFor(expiry trade.Expiry, lastTradingDay trade.Date) Moment {
	clock := p.terms.LastDayCloses
	if _, month := expiry.Month(); month == time.March && p.terms.MarchCloses.Zone != nil {
		clock = p.terms.MarchCloses
	}
	if early := clock.On(p.Day); lastTradingDay == p.Day && !early.IsZero() && early.Before(p.Closes.Time) {
		return Moment{early, p.terms.lastDay.Mark}
	}
	return p.Closes
}
