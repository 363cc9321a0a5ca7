package sanity

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// Kind is what a change is about.
type Kind string

// The kinds of change.
const (
	Listing Kind = "PRODUCT"
	Minimum Kind = "MINIMUM"
	Hours   Kind = "HOURS"
	Tick    Kind = "TICK"
	Terms   Kind = "TERMS"
	Margin  Kind = "MARGIN_PARAMETER"
	Price   Kind = "PRICE"
)

// kinds lists them in the order of a report.
var kinds = []Kind{Listing, Minimum, Hours, Tick, Terms, Margin, Price}

// Change is one figure that differs. An empty Old or New is a figure that is missing.
type Change struct {
	Kind    Kind              `json:"kind"`
	Product trade.ProductCode `json:"product"`
	What    string            `json:"what"`
	Old     string            `json:"old"`
	New     string            `json:"new"`
	// Percent is the move of a price or margin parameter.
	Percent string `json:"percent,omitzero"`
}

// DayDiff sets a day of the new version against the same day of the old, or else the nearest before it.
type DayDiff struct {
	Date    trade.Date `json:"date"`
	Against trade.Date `json:"against"`
	// Added and Removed count contracts; those that expire in between are not among them.
	Added   int      `json:"contracts_added"`
	Removed int      `json:"contracts_removed"`
	Changes []Change `json:"changes"`

	move decimal.Decimal
}

// Diff is what a version changes.
type Diff struct {
	Old         string       `json:"old"`
	New         string       `json:"new"`
	DaysRemoved []trade.Date `json:"days_removed"`
	Days        []DayDiff    `json:"days"`
	// Refusal says why the new version would not be taken in place of the old.
	Refusal string `json:"refusal,omitzero"`
}

// Compare lists the changes from one version to the next, each on the first day that shows it.
// Prices count where they move by the percentage or more.
func Compare(last, next *refdata.Snapshot, today trade.Date, movePercent trade.Price) Diff {
	lastDates, nextDates := last.Dates(), next.Dates()
	diff := Diff{Old: last.Version(), New: next.Version()}
	isKept := func(day trade.Date) bool { return slices.Contains(nextDates, day) }
	diff.DaysRemoved = slices.DeleteFunc(append([]trade.Date{}, lastDates...), isKept)
	if err := Check(Take(last, today), Take(next, today), today); err != nil {
		diff.Refusal = err.Error()
	}
	codes := slices.Compact(slices.Sorted(slices.Values(append(last.Codes(), next.Codes()...))))
	listed := map[Change]bool{}
	for _, day := range days(next, today) {
		d := DayDiff{Date: day, Against: day, Changes: []Change{}, move: movePercent.Decimal()}
		if after, _ := slices.BinarySearch(lastDates, day+1); len(lastDates) > 0 {
			d.Against = lastDates[max(after-1, 0)]
		}
		for _, code := range codes {
			d.product(product(last, code, d.Against), product(next, code, day))
		}
		d.Changes = slices.DeleteFunc(d.Changes, func(c Change) bool {
			again := listed[c]
			listed[c] = true
			return again
		})
		byKind := func(a, b Change) int { return slices.Index(kinds, a.Kind) - slices.Index(kinds, b.Kind) }
		slices.SortStableFunc(d.Changes, byKind)
		diff.Days = append(diff.Days, d)
	}
	return diff
}

func (d *DayDiff) note(kind Kind, p *refdata.Product, what, was, is string) {
	if was != is {
		d.Changes = append(d.Changes, Change{Kind: kind, Product: p.Code, What: what, Old: was, New: is})
	}
}

func (d *DayDiff) product(was, is *refdata.Product) {
	if was != nil && is != nil {
		d.terms(was, is)
		d.profiles(was, is)
		d.prices(was, is)
	}
	added, removed := d.lacking(was, is), d.lacking(is, was)
	d.Added, d.Removed = d.Added+added, d.Removed+removed
	if was == nil && is != nil {
		d.note(Listing, is, "contracts", "", strconv.Itoa(added))
	} else if is == nil && removed > 0 {
		d.note(Listing, was, "contracts", strconv.Itoa(removed), "")
	}
}

// lacking counts the contracts of other that p does not list.
func (d *DayDiff) lacking(p, other *refdata.Product) (n int) {
	if other == nil {
		return 0
	}
	for _, e := range live(other) {
		if e.LastTradingDay != 0 && e.LastTradingDay < d.Date {
			continue
		}
		twin := twinOf(e, p)
		for i := range e.Len() {
			listed := false
			if c := e.Contract(i); twin != nil {
				_, listed = twin.Find(&c)
			}
			n += one(!listed)
		}
	}
	return n
}

func twinOf(e *refdata.Expiration, in *refdata.Product) *refdata.Expiration {
	if in != nil {
		if i, ok := in.Expiration(e.Expiry); ok {
			return &in.Expirations[i]
		}
	}
	return nil
}

func (d *DayDiff) terms(was, is *refdata.Product) {
	term := func(kind Kind, what, a, b string) { d.note(kind, is, what, a, b) }
	term(Hours, "window", clock(was.Opens)+"-"+clock(was.Closes), clock(is.Opens)+"-"+clock(is.Closes))
	term(Hours, "close on a last trading day", earlyClose(was), earlyClose(is))
	term(Hours, "closed for", was.ClosedFor, is.ClosedFor)
	term(Terms, "class", string(was.Class), string(is.Class))
	term(Terms, "group", was.Group, is.Group)
	term(Terms, "underlying", string(was.UnderlyingSymbol), string(is.UnderlyingSymbol))
	term(Terms, "instrument types", was.InstrumentTypes.String(), is.InstrumentTypes.String())
	term(Terms, "currency", string(was.Currency), string(is.Currency))
	term(Terms, "point value", was.PointValue.String(), is.PointValue.String())
	term(Terms, "maximum quantity", was.MaxQuantity.String(), is.MaxQuantity.String())
	term(Terms, "flexible contracts", strconv.FormatBool(was.Flexible), strconv.FormatBool(is.Flexible))
	term(Terms, "add-on in percent", was.AddOn.Percent.String(), is.AddOn.Percent.String())
	term(Terms, "add-on in points", was.AddOn.Points.String(), is.AddOn.Points.String())
}

func earlyClose(p *refdata.Product) string {
	if early := p.ClosesFor(trade.NewExpiry(2000, 6), p.Day); early != p.Closes {
		return clock(early)
	}
	return ""
}

func clock(m refdata.Moment) string {
	if m.Time.IsZero() {
		return ""
	}
	return m.Time.Format("15:04")
}

// profiles names a change once, not again for each tier, instrument or trade type that only inherits it.
func (d *DayDiff) profiles(was, is *refdata.Product) {
	tiers := seq.Map(live(is), func(e *refdata.Expiration) int { return e.Index })
	type told struct {
		kind      Kind
		tradeType trade.Type
		was, is   string
	}
	seen := map[told]bool{}
	instruments := []refdata.Instrument{refdata.Outright, refdata.Strategy, refdata.Strip, refdata.Flexible}
	for _, tradeType := range trade.Types() {
		for _, instrument := range instruments {
			for n, tier := range tiers {
				a, b := was.Profile(tradeType, instrument, tier), is.Profile(tradeType, instrument, tier)
				sameMinimum := a.MinQuantity == b.MinQuantity && a.MinNonPrimary == b.MinNonPrimary
				if sameMinimum && slices.Equal(a.Ticks, b.Ticks) {
					continue
				}
				what := fmt.Sprintf("%s %s", tradeType, strings.ToLower(string(instrument)))
				if n > 0 {
					what += fmt.Sprintf(" from expiry %d", tier)
				}
				for _, t := range []told{{Minimum, tradeType, minimum(a), minimum(b)}, {Tick, "", ticks(a), ticks(b)}} {
					if !seen[t] {
						seen[t] = true
						d.note(t.kind, is, what, t.was, t.is)
					}
				}
			}
		}
	}
}

func minimum(p refdata.Profile) string {
	switch {
	case p.MinQuantity == 0:
		return ""
	case p.MinQuantity == refdata.NotAdmitted:
		return "not admitted"
	case p.MinNonPrimary != 0:
		return fmt.Sprintf("%s (%s if not primary)", p.MinQuantity, p.MinNonPrimary)
	}
	return p.MinQuantity.String()
}

func ticks(p refdata.Profile) string {
	steps := make([]string, len(p.Ticks))
	for i, tick := range p.Ticks {
		steps[i] = tick.Step.String()
		if tick.From != 0 {
			steps[i] += " from " + tick.From.String()
		}
	}
	return strings.Join(steps, ", ")
}

// prices compares, from one day to the next, an option's underlying in place of its premium, which moves by
// half on a quiet day.
func (d *DayDiff) prices(was, is *refdata.Product) {
	for _, e := range live(is) {
		twin := twinOf(e, was)
		if twin == nil {
			continue
		}
		d.note(Terms, is, "last trading day of "+e.Expiry.String(),
			twin.LastTradingDay.String(), e.LastTradingDay.String())
		first := true
		for i := range e.Len() {
			b := e.Series(i)
			at, listed := twin.Find(&b.Contract)
			if !listed {
				continue
			}
			a := twin.Series(at)
			if !is.Class.IsOption() || d.Date == d.Against {
				d.moved(Price, &b.Contract, "", a.Settlement, b.Settlement)
			}
			if expiry := (trade.Contract{Product: is.Code, Expiry: e.Expiry}); first {
				first = false
				d.moved(Margin, &expiry, "", a.Margin, b.Margin)
				if is.Class.IsOption() {
					d.moved(Price, &expiry, " underlying", figure(a.UnderlyingPrice), figure(b.UnderlyingPrice))
				}
			}
		}
	}
}

func figure(p trade.NullPrice) trade.Figure {
	if !p.Valid {
		return trade.Figure{}
	}
	return trade.Figure{Value: p.Price, Mark: trade.Operator}
}

// moved notes a large move, a figure that is lost, and a margin parameter that is new, since it widens an interval.
func (d *DayDiff) moved(kind Kind, c *trade.Contract, suffix string, was, is trade.Figure) {
	same := was.Known() == is.Known() && was.Value == is.Value && was.Percent == is.Percent
	if same || !was.Known() && kind != Margin {
		return
	}
	change := Change{Kind: kind, Product: c.Product, Old: show(was), New: show(is)}
	if is.Known() && was.Value != 0 && was.Percent == is.Percent {
		percent := (is.Value - was.Value).Decimal().Shift(2).Div(was.Value.Decimal().Abs())
		if percent.Abs().LessThan(d.move) {
			return
		}
		change.Percent = percent.StringFixed(1)
	}
	change.What = cmp.Or(strings.TrimSpace(strings.TrimPrefix(c.Name(), string(c.Product))), "perpetual") + suffix
	d.Changes = append(d.Changes, change)
}

func show(f trade.Figure) string {
	if !f.Known() {
		return ""
	}
	return reffile.Margin{Value: f.Value, Percent: f.Percent}.String()
}
