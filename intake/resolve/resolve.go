// Package resolve turns what brokers write into the listed contracts of a day: whole lines, a blotter's contract cells,
// and searches for a product. Package line has the grammar.
package resolve

import (
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// Resolver reads on one version of the reference data. It is cheap to make, and is for one goroutine.
type Resolver struct {
	validator *validate.Validator
	market    *refdata.Market
	// symbols are those of the first day that needed any, so that a file of many days costs no more than one.
	symbols *symbols
	// suggested remembers the suggestion for each unknown word.
	suggested map[string]string
}

// New returns a resolver. The market may be nil.
func New(validator *validate.Validator, market *refdata.Market) *Resolver {
	return &Resolver{validator: validator, market: market, suggested: map[string]string{}}
}

// reader makes one reading of one text.
type reader struct {
	*Resolver
	at     time.Time
	day    trade.Date
	fork   *line.Fork
	column func(header string) (table.Column, bool)
}

func (r *Resolver) readerAt(at time.Time) *reader {
	return &reader{Resolver: r, at: at, day: trade.DayOf(at)}
}

// Line reads a whole trade as of the moment of entry, which the line's own at= replaces.
// o.More names the fields that name=value may set.
func (r *Resolver) Line(text string, at time.Time, o table.Options) line.Reading {
	scanning := r.readerAt(at)
	scanning.column = o.More
	scanned, fault := line.Scan(text, scanning)
	reading := line.Reading{Trade: trade.Trade{ID: scanned.ID}}
	if fault != nil {
		return refuse(reading, fault)
	}
	o = line.Settle([]string{text}, o)
	onDay := r.readerAt(cmp.Or(ownMoment(scanned.Fields), at))
	options := line.Options{Day: onDay.day, Decimal: o.Decimal, DateOrder: o.DateOrder}
	meanings, fault := onDay.meanings(scanned, options, (*reader).trade)
	switch {
	case fault != nil:
		reading.Suggestions = onDay.suggestWord(text, fault)
		return refuse(reading, fault)
	case len(meanings) > 1:
		for _, meaning := range meanings {
			reading.Suggestions = append(reading.Suggestions, line.Format(&meaning.trade)+namedWords(scanned.Fields))
		}
		return refuse(reading, ambiguity(meanings, "the line", line.ReadBack))
	}
	t, reason := withinLimits(&meanings[0].trade)
	if reason != nil {
		reading.Fault = reason
		return reading
	}
	reading = line.Reading{Trade: t, Fields: scanned.Fields, ReadBack: line.ReadBack(&t)}
	onDay.suggestProduct(text, &reading)
	return reading
}

func refuse(reading line.Reading, fault *line.Fault) line.Reading {
	reading.Fault = &trade.Reason{
		Code: trade.Malformed, Field: fault.Field, Actual: fault.Actual, Message: fault.Message,
	}
	return reading
}

// ownMoment is zero unless the line has at= in ISO form.
func ownMoment(fields []line.Field) time.Time {
	at := slices.IndexFunc(fields, func(f line.Field) bool { return f.Name == "at" })
	if at < 0 {
		return time.Time{}
	}
	moment, _ := trade.ParseTime(fields[at].Value)
	return moment
}

func namedWords(fields []line.Field) string {
	var text strings.Builder
	for _, field := range fields {
		text.WriteString(" " + field.Name + "=" + field.Value)
	}
	return text.String()
}

// withinLimits holds the trade to the limits of one that came as JSON.
func withinLimits(t *trade.Trade) (trade.Trade, *trade.Reason) {
	body, err := json.Marshal(t)
	if err != nil {
		return trade.Trade{}, &trade.Reason{Code: trade.Malformed, Message: err.Error()}
	}
	return wire.ParseTrade(body)
}

// meaning is one way to read a text, with the turns that led to it.
type meaning struct {
	trade trade.Trade
	fork  *line.Fork
}

// builder turns a draft into a trade.
type builder func(*reader, *line.Draft) (trade.Trade, *line.Fault)

// meanings reads the text in every way, and returns the readings of the best standing.
// Without any, the fault is that of the most usual way.
func (r *reader) meanings(text *line.Text, options line.Options, build builder) ([]meaning, *line.Fault) {
	var best []meaning
	var bestStanding int
	var firstFault *line.Fault
	finished := line.Explore(func(fork *line.Fork) {
		r.fork = fork
		var t trade.Trade
		draft, fault := text.Parse(options, fork)
		if fault == nil {
			t, fault = build(r, draft)
		}
		if fault != nil {
			firstFault = cmp.Or(firstFault, fault)
			return
		}
		standing := r.standing(&t, fork)
		isSame := func(other meaning) bool { return reflect.DeepEqual(other.trade, t) }
		switch {
		case standing > bestStanding:
			best = []meaning{{t, fork}}
			bestStanding = standing
		case standing == bestStanding && standing > 0 && !slices.ContainsFunc(best, isSame):
			best = append(best, meaning{t, fork})
		}
	})
	switch {
	case !finished:
		return nil, line.Faultf("", "the line can be read in too many ways; write a trade as %s", line.Example)
	case len(best) == 0:
		return nil, firstFault
	}
	return best, nil
}

// standing puts listed contracts before others, and a last resort after both. A reading of 0 does not count.
func (r *reader) standing(t *trade.Trade, fork *line.Fork) int {
	standing := 3
	if fork.IsLastResort() {
		standing = 1
	}
	switch {
	case r.isListed(t):
		return standing + 1
	case fork.IsRare():
		return 0
	}
	return standing
}

func ambiguity(meanings []meaning, subject string, inWords func(*trade.Trade) string) *line.Fault {
	const mostShown = 4
	var each []string
	for i := range meanings[:min(len(meanings), mostShown)] {
		each = append(each, fmt.Sprintf("(%d) %s", i+1, inWords(&meanings[i].trade)))
	}
	advice := meanings[0].fork.Advice(meanings[1].fork)
	return line.Faultf("", "%s is ambiguous; %s. It may mean %s", subject, advice, strings.Join(each, " Or "))
}

func (r *reader) isListed(t *trade.Trade) bool {
	isUnlisted := func(leg trade.Leg) bool { return !r.lists(leg.Contract) }
	if len(t.Legs) == 0 {
		return r.lists(t.Contract)
	}
	return !slices.ContainsFunc(t.Legs, isUnlisted)
}

func (r *reader) lists(c trade.Contract) bool {
	_, expiration := r.expiration(c)
	if expiration == nil || expiration.Expired() || c.Flex {
		return false
	}
	_, found := expiration.Find(&c)
	return found
}

// expiration returns nil for what is not listed.
func (r *reader) expiration(c trade.Contract) (*refdata.Product, *refdata.Expiration) {
	p, known := r.validator.Product(c.Product, r.day)
	if !known {
		return nil, nil
	}
	at, listed := p.Expiration(c.Expiry)
	if !listed {
		return p, nil
	}
	return p, &p.Expirations[at]
}

// trade builds the whole trade.
func (r *reader) trade(d *line.Draft) (t trade.Trade, fault *line.Fault) {
	t = trade.Trade{
		ID: d.ID, Type: d.Type, Side: d.Side, Account: d.Account, Quantity: d.Quantity, Price: d.Price.Price,
	}
	if d.Market.Valid {
		t.Market = &trade.Market{Last: d.Market}
	}
	t.Intended = d.Intended
	switch {
	case len(d.Legs) > 0:
		t.Legs, fault = r.writtenLegs(d)
	case d.Strategy != nil || len(d.Ratio) > 0 || len(d.Expiries) > 1 || len(d.Strikes) > 1 || d.Against != nil:
		fault = r.strategy(d, &t)
	case d.Over != "":
		fault = line.Faultf("", "put over and call over belong to a risk reversal, as in 5400/6200 RR put over")
	default:
		// The date of a flexible contract names no weekly.
		series := d.Series
		series.Flex = d.Flex || names(d.Fields, "flex")
		t.Contract, fault = r.contract(&series, d.IsOption() || names(d.Fields, "strike", "put_call"))
		t.Flex = d.Flex
	}
	if fault == nil && d.Currency != "" {
		fault = r.inCurrency(&t, d.Currency)
	}
	if p, known := r.productOf(&t); known && len(d.MarketMonth) > 0 {
		future, _ := r.validator.Product(cmp.Or(p.Future, p.Code), r.day)
		t.Market.Expiry = r.expiry(future, d.MarketMonth[0], 0)
	}
	if fault == nil && d.Hedge != nil {
		fault = r.hedge(d, &t)
	}
	if fault == nil {
		fault = r.reference(d, &t)
	}
	return t, fault
}

func (r *reader) inCurrency(t *trade.Trade, written trade.Currency) *line.Fault {
	p, known := r.productOf(t)
	if known && p.Currency != "" && p.Currency != written {
		return line.Faultf("price", "%s is priced in %s, not in %s", p.Code, p.Currency, written)
	}
	return nil
}

// firstContract is the trade's contract or its first leg's, by its fields even where the trade has only its ISIN.
func (r *reader) firstContract(t *trade.Trade) trade.Contract {
	if len(t.Legs) > 0 {
		return r.byFields(t.Legs[0].Contract)
	}
	return r.byFields(t.Contract)
}

func (r *reader) productOf(t *trade.Trade) (*refdata.Product, bool) {
	return r.validator.Product(r.firstContract(t).Product, r.day)
}

func names(fields []line.Field, paths ...string) bool {
	return slices.ContainsFunc(fields, func(f line.Field) bool { return slices.Contains(paths, f.Name) })
}

// Contract reads a blotter's product or contract cell. option says that the row's other cells hold a strike or a right.
// The contract has no expiry if the words have none.
func (r *Resolver) Contract(words string, option bool, at time.Time) (trade.Contract, error) {
	reader := r.readerAt(at)
	scanned, fault := line.Scan(words, reader)
	if fault == nil && (scanned.ID != "" || len(scanned.Fields) > 0) {
		fault = line.Faultf("", "%.40q is no contract's name", words)
	}
	if fault != nil {
		return trade.Contract{}, fault
	}
	options := line.Options{Day: reader.day, ContractOnly: true}
	meanings, fault := reader.meanings(scanned, options, contractBuilder(option))
	switch {
	case fault != nil:
		reader.suggestWord(words, fault)
		return trade.Contract{}, fault
	case len(meanings) > 1:
		name := func(t *trade.Trade) string { return t.Name() + "." }
		return trade.Contract{}, ambiguity(meanings, fmt.Sprintf("%.40q", words), name)
	}
	return meanings[0].trade.Contract, nil
}

func contractBuilder(option bool) builder {
	return func(r *reader, d *line.Draft) (t trade.Trade, fault *line.Fault) {
		if len(d.Legs) > 0 || d.Symbol == "" && d.ISIN == "" {
			return t, line.Faultf("product", "write one contract, as FESX Mar27 or OESX Mar27 5800 C")
		}
		t.Contract, fault = r.contract(&d.Series, option || d.IsOption())
		return t, fault
	}
}

// Listed reports whether a product has this code on any day.
func (r *Resolver) Listed(code trade.ProductCode) bool { return r.validator.Snapshot().Has(code) }
