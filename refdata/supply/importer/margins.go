package importer

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
	"github.com/tesgate/tesgate/trade"
)

// margin is the parameter of a product, or of one expiry, from a day on.
type margin struct {
	series
	from trade.Date
	reffile.Margin
}

const (
	expiryHeaders    = "expiry contract_month maturity expiration expiry_date"
	percentileHeader = "price_change_percentile"
	marginHeaders    = "margin_parameter margin parameter margin_param margin_percent margin_parameter_percent " +
		"margin_parameter_in margin_points margin_parameter_points " + percentileHeader
)

var percentHeader = regexp.MustCompile(`(?i)%|percent\b`)

func readMargins(b *batch, in input) error {
	b.kind = "margin parameters"
	b.percentiles = in.has(percentileHeader)
	parse := reffile.ParseMargin
	if b.percentiles {
		b.kind = "T7's price change percentiles, read as margin parameters in percent"
		parse = parsePercentile
	}
	var key margin
	var given reffile.Margin
	var unit string
	reader, err := in.open(
		in.productColumn(&key.product),
		cells.Expiry(&key.expiry, expiryHeaders),
		cells.Of(table.Number, parse)(&given, marginHeaders).Needed(),
		cells.Text(&unit, "unit margin_unit parameter_unit margin_type parameter_type"),
		cells.Date(&key.from, "date business_day effective_date"),
	)
	if err != nil {
		return err
	}
	for _, header := range reader.Extra() {
		b.noteText("columns skipped", clip(header))
	}
	inPercent := percentHeader.MatchString(in.named(marginHeaders))
	seen, percents, bare := map[margin]reffile.Margin{}, false, 0
	err = reader.Each(func() error {
		value := given
		switch unit := strings.ToLower(unit); {
		case b.percentiles || unit == "%" || unit == "percent" || unit == "percentage" || unit == "" && inPercent:
			value.Percent = true
		case unit != "" && (value.Percent || unit != "points" && unit != "absolute"):
			return cells.Fault("unit", "%.40q is neither percent nor points, or contradicts the parameter", unit)
		case unit == "" && !value.Percent:
			bare++
		}
		if was, repeated := seen[key]; repeated && was != value {
			return cells.Fault("margin_parameter", "%s contradicts %s in an earlier row for %s",
				value, was, key.product)
		}
		seen[key] = value
		percents = percents || value.Percent
		b.margins = append(b.margins, margin{key.series, key.from, value})
		return nil
	})
	if err == nil && len(b.margins) == 0 {
		return fmt.Errorf("%s has a header but no rows", b.name)
	}
	if bare > 0 && !percents {
		b.notes = append(b.notes, note{count: bare, why: "parameters without a % sign: taken as price points"})
	}
	return err
}

// parsePercentile reads one of T7's price change percentiles. The file names no unit; for futures it is percent.
func parsePercentile(s string) (reffile.Margin, error) {
	return reffile.ParseMargin(strings.TrimSuffix(s, "%"))
}

// addMargins lets each parameter hold from its day until another replaces it.
func (m *merger) addMargins(b *batch) {
	// Parameters are published for a day, so a file without one is for the newest that the folder has.
	day := b.day
	if day == 0 || b.rough {
		day = m.Today
		if days := daysOf(m.data.Contracts); len(days) > 0 {
			day = days[len(days)-1].Date
		}
	}
	byDay := map[trade.Date]map[series]reffile.Margin{}
	for _, row := range b.margins {
		from := cmp.Or(row.from, day)
		if byDay[from] == nil {
			byDay[from] = map[series]reffile.Margin{}
		}
		byDay[from][row.series] = row.Margin
	}
	days, taken := slices.Sorted(maps.Keys(byDay)), 0
	for _, from := range days {
		taken += m.setMargins(b, from, byDay[from])
	}
	b.took = count(taken, "parameter") + ", from " + days[0].String()
}

func (m *merger) setMargins(b *batch, from trade.Date, margins map[series]reffile.Margin) (taken int) {
	covered := m.leaveOutAbsurd(b, from, margins)
	used := map[series]bool{}
	for i := range m.data.Contracts {
		c := &m.data.Contracts[i]
		// The last key is the product's parameter, which ends an older one of the contract.
		for _, key := range []series{{c.Product, c.Expiry}, {c.Product, c.LastTradingDay.Expiry()},
			{c.Product, cmp.Or(c.ExpirationDate, c.LastTradingDay).Expiry()}, {product: c.Product}} {
			if value, ok := margins[key]; ok && c.Date >= from {
				c.Margin = value
				used[key] = true
				if key.expiry == 0 {
					c.Margin = reffile.Margin{}
				}
				break
			}
		}
	}
	var rows []reffile.Product
	for _, key := range slices.SortedFunc(maps.Keys(margins), compareSeries) {
		switch {
		case key.expiry != 0 && !used[key]:
			b.noteText("parameters skipped: the folder does not list the expiry from "+from.String()+
				"; import that day's contracts first", string(key.product)+" "+key.expiry.String())
		case key.expiry != 0:
			taken++
		case !m.described[key.product]:
			b.note("parameters skipped: the folder does not know the product; import the products first", key.product)
		default:
			rows = append(rows, reffile.Product{Product: key.product, Margin: margins[key], Origin: b.origin(from)})
		}
	}
	maps.Copy(covered, codesOf(rows))
	m.data.Products = products.revise(m.data.Products, rows, from, b.source, covered)
	return taken + len(rows)
}

// leaveOutAbsurd removes the figures that are no margin parameter. It returns the products for which the file can
// never give one, so that a figure which the folder once took from it ends too.
func (m *merger) leaveOutAbsurd(b *batch, from trade.Date, margins map[series]reffile.Margin) codes {
	options := codes{}
	prices := map[trade.ProductCode]*reffile.Contract{}
	for i := range m.data.Contracts {
		c := &m.data.Contracts[i]
		held := prices[c.Product]
		if marginBase(c) > 0 && (held == nil || held.Date < c.Date) {
			prices[c.Product] = c
		}
		if c.PutCall != "" {
			options[c.Product] = true
		}
	}
	without := codes{}
	for _, key := range slices.SortedFunc(maps.Keys(margins), compareSeries) {
		class := m.classOn(key.product, from)
		figure := trade.Figure{Value: margins[key].Value, Percent: margins[key].Percent}
		price := marginBase(prices[key.product])
		tooWide := sanity.FitOfMargin(figure, class, price) == sanity.MarginTooWide
		switch {
		case b.percentiles && (class.IsOption() || options[key.product]):
			b.note("options left out: their percentile is no margin parameter, and they take their future's",
				key.product)
		case b.percentiles && class.HasBand():
			b.note("total return and market-on-close futures left out: their interval takes no margin parameter",
				key.product)
		case b.percentiles && tooWide:
			b.note("percentiles of 100 or more left out: they are no margin parameter", key.product)
		case tooWide && !m.Force:
			example := fmt.Sprintf("%s %s", key.product, margins[key])
			if !figure.Percent {
				example += " beside " + price.String()
			}
			b.noteText("parameters left out as absurdly wide: is a % sign missing? --force takes them", example)
		default:
			continue
		}
		delete(margins, key)
		without[key.product] = b.percentiles
	}
	return without
}

// marginBase is the price that a contract's margin parameter is about, or 0.
func marginBase(c *reffile.Contract) trade.Price {
	switch {
	case c == nil:
		return 0
	case c.PutCall != "":
		return c.UnderlyingPrice.Price
	}
	return c.Settlement.Price
}

func compareSeries(a, b series) int {
	return cmp.Or(cmp.Compare(a.product, b.product), cmp.Compare(a.expiry, b.expiry))
}

// carryMargins gives the contracts of a new day the parameters of their expiries on the day before,
// unless the product has had a parameter of its own since.
func (m *merger) carryMargins(fresh []reffile.Contract) {
	if len(fresh) == 0 {
		return
	}
	day := fresh[0].Date
	last := map[series]*reffile.Contract{}
	for i := range m.data.Contracts {
		c := &m.data.Contracts[i]
		if was := last[series{c.Product, c.Expiry}]; c.Date <= day && (was == nil || was.Date < c.Date) {
			last[series{c.Product, c.Expiry}] = c
		}
	}
	newest := map[trade.ProductCode]trade.Date{}
	for i := range m.data.Products {
		if p := &m.data.Products[i]; p.Margin.Value != 0 && p.InForce(day) {
			newest[p.Product] = max(newest[p.Product], p.ValidFrom, min(p.Confirmed, day))
		}
	}
	for i := range fresh {
		if was := last[series{fresh[i].Product, fresh[i].Expiry}]; was != nil && was.Date >= newest[was.Product] {
			fresh[i].Margin = was.Margin
		}
	}
}
