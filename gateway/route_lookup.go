package gateway

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/tradetypes"
	"github.com/tesgate/tesgate/trade"
)

func listReasons(c *call) error { return c.reply(named("reasons", trade.Catalogue())) }

type productView struct {
	Product          trade.ProductCode        `json:"product"`
	Name             string                   `json:"name,omitzero"`
	Aliases          []string                 `json:"aliases,omitempty"`
	Class            trade.Class              `json:"class"`
	Group            string                   `json:"group,omitzero"`
	Currency         trade.Currency           `json:"currency,omitzero"`
	PointValue       trade.Price              `json:"point_value,omitzero"`
	Tick             trade.Price              `json:"tick,omitzero"`
	MinBlock         trade.Quantity           `json:"min_block,omitzero"`
	Underlying       trade.ProductCode        `json:"underlying,omitzero"`
	UnderlyingSymbol refdata.UnderlyingSymbol `json:"underlying_symbol,omitzero"`
	ProductISIN      trade.ISIN               `json:"product_isin,omitzero"`
	VolaFuture       trade.ProductCode        `json:"vola_future,omitzero"`
	Flex             bool                     `json:"flex"`
	Closed           bool                     `json:"closed"`
	WindowOpens      time.Time                `json:"window_opens"`
	WindowCloses     time.Time                `json:"window_closes"`
	Contracts        int                      `json:"contracts"`
}

func viewOfProduct(p *refdata.Product, aliases []string) productView {
	block := p.Profile(trade.Block, refdata.Outright, 1)
	view := productView{
		Product: p.Code, Name: p.Name, Class: p.Class, Group: p.Group, Currency: p.Currency, PointValue: p.PointValue,
		MinBlock: max(block.MinQuantity, 0), Underlying: p.Underlying, UnderlyingSymbol: p.UnderlyingSymbol,
		ProductISIN: p.ISIN, Flex: p.Flexible, Closed: p.ClosedFor != "",
		WindowOpens: p.Opens.Time, WindowCloses: p.Closes.Time, Aliases: aliases,
	}
	if len(block.Ticks) > 0 {
		view.Tick = block.Ticks[0].Step
	}
	if len(p.VolaFutures) > 0 {
		view.VolaFuture = p.VolaFutures[0].Code
	}
	for i := range p.Expirations {
		if e := &p.Expirations[i]; !e.Expired() {
			view.Contracts += e.Len()
		}
	}
	return view
}

// productList is the reply, but for its products.
type productList struct {
	Refdata string       `json:"refdata"`
	Demo    bool         `json:"demo"`
	Now     time.Time    `json:"now"`
	Day     trade.Date   `json:"day"`
	Days    []trade.Date `json:"days"`
	// Contract is set where the search names a whole one.
	Contract trade.Contract `json:"contract,omitzero"`
}

// writtenProducts keeps each product's JSON for one version and day, since a short search finds thousands.
type writtenProducts struct {
	version string
	day     trade.Date
	views   sync.Map
}

func listProducts(c *call) error {
	validator, market := c.data.Current()
	data := validator.Snapshot()
	resolver := resolve.New(validator, market)
	at := c.moment()
	found, contract := resolver.Search(searchArg.in(c), at)
	list := productList{
		Refdata: data.Version(), Demo: data.IsDemo(), Now: c.caller.Now.In(trade.Frankfurt()), Day: trade.DayOf(at),
		Days: append([]trade.Date{}, data.Dates()...), Contract: contract,
	}
	written := c.products.Load()
	if written == nil || written.version != list.Refdata || written.day != list.Day {
		written = &writtenProducts{version: list.Refdata, day: list.Day}
		c.products.Store(written)
	}
	views := make([][]byte, 0, len(found))
	only := productArg.in(c)
	aliases := resolver.Aliases(at)
	for _, code := range found {
		if cmp.Or(only, code) != code {
			continue
		}
		if kept, ok := written.views.Load(code); ok {
			views = append(views, kept.([]byte))
		} else if p, known := validator.Product(code, list.Day); known {
			view, _ := json.Marshal(viewOfProduct(p, aliases[code])) // a view has nothing that cannot be written
			written.views.Store(code, view)
			views = append(views, view)
		}
	}
	head, err := json.Marshal(list)
	head = append(bytes.TrimSuffix(head, []byte("}")), `,"products":[`...)
	return c.sendEncoded(slices.Concat(head, bytes.Join(views, []byte(",")), []byte("]}")), err)
}

type expiryView struct {
	Expiry         trade.Expiry `json:"expiry,omitzero"`
	LastTradingDay trade.Date   `json:"last_trading_day,omitzero"`
	ExpirationDate trade.Date   `json:"expiration_date,omitzero"`
	ExpiryIndex    int          `json:"expiry_index"`
	Contracts      int          `json:"contracts"`
	// Adjusted is set where a corporate action has left a series of a version above 0.
	Adjusted bool `json:"adjusted,omitzero"`
}

func hasAdjustedSeries(e *refdata.Expiration) bool {
	for i := range e.Len() {
		if e.Contract(i).Version > 0 {
			return true
		}
	}
	return false
}

type contractView struct {
	trade.Contract
	LastTradingDay     trade.Date      `json:"last_trading_day,omitzero"`
	ExpirationDate     trade.Date      `json:"expiration_date,omitzero"`
	PreviousSettlement trade.NullPrice `json:"previous_settlement,omitzero"`
	UnderlyingPrice    trade.NullPrice `json:"underlying_price,omitzero"`
	Delta              trade.NullPrice `json:"delta,omitzero"`
}

type contractList struct {
	Refdata string     `json:"refdata"`
	Day     trade.Date `json:"day"`
	// Total counts the contracts that match, of which Contracts is a page. Expiries are always all of the product's.
	Total     int            `json:"total"`
	Expiries  []expiryView   `json:"expiries"`
	Contracts []contractView `json:"contracts"`
}

const (
	contractPage    = 1000
	maxContractPage = 10_000
)

func listContracts(c *call) error {
	code := productArg.in(c)
	expiry := expiryArg.in(c)
	day := trade.DayOf(c.moment())
	limit := cmp.Or(contractLimitArg.in(c), contractPage)
	offset := offsetArg.in(c)
	validator, _ := c.data.Current()
	p, known := validator.Product(code, day)
	if code == "" {
		return badRequest.with("product is missing: ask for /v1/contracts?product=FESX")
	} else if !known {
		return notFound.with("no product %s is known on %s", code, day)
	}
	list := contractList{
		Refdata: validator.Snapshot().Version(), Day: day, Expiries: []expiryView{}, Contracts: []contractView{},
	}
	wanted, listed := p.Expiration(expiry)
	for i := range p.Expirations {
		e := &p.Expirations[i]
		if e.Expired() {
			continue
		}
		list.Expiries = append(list.Expiries,
			expiryView{e.Expiry, e.LastTradingDay, e.ExpirationDate, e.Index, e.Len(), hasAdjustedSeries(e)})
		if expiry != 0 && (!listed || i != wanted) {
			continue
		}
		for j := max(offset-list.Total, 0); j < e.Len() && len(list.Contracts) < limit; j++ {
			s := e.Series(j)
			settlement := trade.NullPrice{Price: s.Settlement.Value, Valid: s.Settlement.Known()}
			list.Contracts = append(list.Contracts, contractView{
				s.Contract, e.LastTradingDay, e.ExpirationDate, settlement, s.UnderlyingPrice, s.Delta,
			})
		}
		list.Total += e.Len()
	}
	return c.reply(list)
}

func showBounds(c *call) error {
	contract := trade.Contract{
		Product: productArg.in(c), Expiry: expiryArg.in(c), PutCall: putCallArg.in(c), Strike: strikeArg.in(c),
		Version: versionArg.in(c), ISIN: isinArg.in(c), InstrumentID: instrumentArg.in(c), Flex: flexArg.in(c),
	}
	validator, market := c.data.Current()
	v := validator.Bounds(contract, typeArg.in(c), market, c.moment())
	if service.IsMalformed(&v) {
		return badRequest.with("%s", v.Reasons[0].Message)
	}
	v.RejectOn(c.config.RejectOn)
	return c.reply(struct {
		Refdata  string          `json:"refdata"`
		Tradable bool            `json:"tradable"`
		Reasons  []trade.Reason  `json:"reasons"`
		Warnings []trade.Reason  `json:"warnings"`
		Bounds   trade.Bounds    `json:"bounds"`
		Figures  []trade.Figures `json:"figures,omitempty"`
	}{v.Refdata, v.Accepted(), v.Reasons, v.Warnings, v.Bounds, v.Figures})
}

func listTypes(c *call) error {
	return c.reply(named("types", seq.Map(tradetypes.Table[:], viewOfType)))
}

type typeView struct {
	Type         trade.Type      `json:"type"`
	Name         string          `json:"name"`
	Clause       string          `json:"clause"`
	Classes      []trade.Class   `json:"classes"`
	Legs         bool            `json:"legs"`
	Option       bool            `json:"option"`
	IndexLevel   bool            `json:"index_level"`
	AtIndexClose bool            `json:"at_index_close"`
	NeedsSide    bool            `json:"needs_side"`
	References   []referenceView `json:"references"`
	EntryFields  []string        `json:"entry_fields"`
}

type referenceView struct {
	Kind    trade.ReferenceKind `json:"kind"`
	Classes []trade.Class       `json:"classes"`
	Fields  []string            `json:"fields"`
}

func viewOfType(terms tradetypes.Terms) typeView {
	barred := func(class trade.Class) bool { return terms.Admission(class) == nil }
	view := typeView{
		Type: terms.Type, Name: terms.Name, Clause: terms.Clause, Classes: slices.DeleteFunc(trade.Classes(), barred),
		Legs: terms.Legs, Option: terms.Option, IndexLevel: terms.IndexLevel, AtIndexClose: terms.HasIndexClose(),
		NeedsSide:  terms.Option || terms.HasReference(),
		References: []referenceView{}, EntryFields: append([]string{}, terms.EntryFields...),
	}
	for _, admission := range terms.Admits {
		for _, kind := range admission.References {
			fields := fieldsOfReference(&terms, kind)
			view.References = append(view.References, referenceView{kind, admission.Classes, fields})
		}
	}
	return view
}

// fieldsOfReference lists what the rules read of the reference, and then what only T7's entry needs.
func fieldsOfReference(terms *tradetypes.Terms, kind trade.ReferenceKind) []string {
	fields := tradetypes.ReferenceFields(kind)
	for _, path := range terms.EntryFields {
		field, ok := strings.CutPrefix(path, "reference.")
		if ok && field != "id" && !slices.Contains(fields, field) {
			fields = append(fields, field)
		}
	}
	return fields
}
