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
	"github.com/tesgate/tesgate/internal/seq"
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
}

// New returns a resolver. The market may be nil.
func New(validator *validate.Validator, market *refdata.Market) *Resolver {
	return &Resolver{validator: validator, market: market}
}

// Reading is what became of one line.
type Reading struct {
	// Trade holds no more than its ID where there is a Fault.
	Trade trade.Trade
	// Fields are the line's name=value words, which the blotter lays over Trade as it would a row's cells.
	Fields []line.Field
	// ReadBack is the trade in plain words, so that a misreading shows. It ends with Notes, which say how shorthand
	// and ambiguous words were taken.
	ReadBack, Notes string
	Fault           *trade.Reason
	// Suggestions are whole lines that the writer may have meant.
	Suggestions []string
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
func (r *Resolver) Line(text string, at time.Time, o table.Options) Reading {
	on := r.readerAt(at)
	on.column = o.More
	scanned, fault := line.Scan(text, on)
	refusal := Reading{Trade: trade.Trade{ID: scanned.ID}}
	if fault != nil {
		refusal.Fault = &fault.Reason
		return refusal
	}
	if own := slices.IndexFunc(scanned.Fields, func(f line.Field) bool { return f.Name == "at" }); own >= 0 {
		moment, _ := trade.ParseTime(scanned.Fields[own].Value) // the blotter reads any other form
		on = r.readerAt(cmp.Or(moment, at))
	}
	options := line.Options{At: on.at, Day: on.day, Decimal: o.Decimal, DateOrder: o.DateOrder}
	meanings, fault := on.meanings(scanned, options, (*reader).trade)
	switch {
	case fault != nil:
		refusal.Suggestions = suggestWord(text, fault)
		if refusal.Suggestions == nil {
			fault.Message += on.example(scanned, options)
		}
	case len(meanings) > 1:
		named := seq.Map(scanned.Fields, func(f line.Field) string { return " " + f.Name + "=" + f.Value })
		for _, meaning := range meanings {
			refusal.Suggestions = append(refusal.Suggestions, line.Format(&meaning.trade)+strings.Join(named, ""))
		}
		fault = ambiguity(meanings, "the line", line.ReadBack)
	default:
		return on.reading(text, scanned, &meanings[0])
	}
	refusal.Fault = &fault.Reason
	return refusal
}

func (r *reader) reading(text string, scanned *line.Text, m *meaning) Reading {
	reading := Reading{Trade: m.trade, Fields: scanned.Fields, Notes: m.fork.Notes}
	if t := &m.trade; t.Sides != nil || t.Tags != nil || !isPlain(t.ID) || !isPlain(string(t.Account)) {
		// Free text is held to the limits of a trade that came as JSON.
		body, _ := json.Marshal(t) // a trade has nothing that cannot be written
		reading.Trade, reading.Fault = wire.ParseTrade(body)
		if reading.Fault != nil {
			return reading
		}
	}
	r.suggestProduct(text, &reading)
	reading.ReadBack = line.ReadBack(&reading.Trade) + reading.Notes
	return reading
}

func isPlain(name string) bool {
	const short = 32
	return len(name) <= short && !strings.ContainsFunc(name, func(r rune) bool { return r < ' ' || r > '~' })
}

// trade builds the whole trade.
func (r *reader) trade(d *line.Draft) (trade.Trade, *line.Fault) {
	b := builder{reader: r, d: d, t: d.Trade}
	for _, step := range []func(*builder) *line.Fault{
		(*builder).legs, (*builder).sizes, (*builder).prices, (*builder).sides, (*builder).net, (*builder).levels,
		(*builder).spellOutPrice, (*builder).hedge, (*builder).reference, (*builder).vola, (*builder).parties,
	} {
		if fault := step(&b); fault != nil {
			return b.t, fault
		}
	}
	return b.t, nil
}

// builder turns one draft into a trade.
type builder struct {
	*reader
	d *line.Draft
	t trade.Trade
	// parts are the clauses that have legs. One that names a leg of an earlier strategy, as "buy the put" does, is
	// among the restated.
	parts, restated []part
	// first is the product of the first leg, or nil if it is unknown.
	first *refdata.Product
	// units is the quantity as written, to which the written price and delta refer. T7 takes whole ratios, so 2,000 of
	// a 1x1.5 at 45 become 1,000 of a 2x3 at 90.
	units trade.Quantity
	// written is the price as written.
	written trade.Price
	// cash is the level of the shares that an EFP is traded against.
	cash trade.Price
}

// find returns nil for a product that the day does not have.
func (r *reader) find(code trade.ProductCode) *refdata.Product {
	p, _ := r.validator.Product(code, r.day)
	return p
}

// expiration returns nil for what is not listed.
func (r *reader) expiration(c trade.Contract) *refdata.Expiration {
	if p := r.find(c.Product); p != nil {
		if at, listed := p.Expiration(c.Expiry); listed {
			return &p.Expirations[at]
		}
	}
	return nil
}

// firstContract is the trade's contract or its first leg's, by its fields even where the trade has only its ISIN.
func (r *reader) firstContract(t *trade.Trade) trade.Contract {
	return r.byFields(legsOf(t)[0].Contract)
}

// byFields names a contract that is known by its ISIN.
func (r *reader) byFields(c trade.Contract) trade.Contract {
	if c.Product == "" {
		c, _ = r.validator.Snapshot().ByISIN(c.ISIN, r.day)
	}
	return c
}

// Contract reads a blotter's product or contract cell. option says that the row's other cells hold a strike or a right.
// The contract has no expiry if the words have none.
func (r *Resolver) Contract(words string, option bool, at time.Time) (trade.Contract, error) {
	build := func(r *reader, d *line.Draft) (t trade.Trade, fault *line.Fault) {
		c := &d.Clauses[0]
		// Any other term, such as EFP or a hedge, would be lost.
		alone := line.Draft{Clauses: []line.Clause{{Series: c.Series}}, Live: d.Live}
		if d.Trade.Type == trade.Block {
			alone.Trade.Type = trade.Block
		}
		if c.Symbol == "" && c.ISIN == "" || !reflect.DeepEqual(*d, alone) {
			return t, line.Faultf("product", "write one contract, as FESX Mar27 or OESX Mar27 5800 C")
		}
		t.Contract, fault = r.contract(&c.Series, option || c.IsOption())
		return t, fault
	}
	on := r.readerAt(at)
	var meanings []meaning
	scanned, fault := line.Scan(words, on)
	if fault == nil {
		meanings, fault = on.meanings(scanned, line.Options{At: at, Day: on.day, ContractOnly: true}, build)
	}
	switch {
	case fault != nil:
		suggestWord(words, fault)
		return trade.Contract{}, fault
	case len(meanings) > 1:
		name := func(t *trade.Trade) string { return t.Name() + "." }
		return trade.Contract{}, ambiguity(meanings, fmt.Sprintf("%.40q", words), name)
	}
	return meanings[0].trade.Contract, nil
}

// Listed reports whether a product has this code on any day.
func (r *Resolver) Listed(code trade.ProductCode) bool { return r.validator.Snapshot().Has(code) }
