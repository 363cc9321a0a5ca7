package gateway

import (
	"bytes"
	"cmp"
	"encoding/json"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"
	"weak"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

func (g *Gateway) lookupRoutes() []route {
	return []route{
		{method: http.MethodGet, path: "/v1/products", roles: keys.AnyRole, heavy: true, handle: g.listProducts},
		{method: http.MethodGet, path: "/v1/contracts", roles: keys.AnyRole, handle: g.listContracts},
		{method: http.MethodGet, path: "/v1/bounds", roles: keys.AnyRole, handle: g.showBounds},
		{method: http.MethodGet, path: "/v1/reasons", roles: keys.AnyRole, handle: func(c *call) {
			c.reply(http.StatusOK, struct {
				Reasons []trade.Entry `json:"reasons"`
			}{trade.Catalogue()})
		}},
	}
}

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

func viewOfProduct(p *refdata.Product) productView {
	block := p.Profile(trade.Block, refdata.Outright, 1)
	view := productView{
		Product: p.Code, Name: p.Name, Class: p.Class, Group: p.Group, Currency: p.Currency, PointValue: p.PointValue,
		MinBlock: max(block.MinQuantity, 0), Underlying: p.Underlying, UnderlyingSymbol: p.UnderlyingSymbol,
		ProductISIN: p.ISIN, Flex: p.Flexible, Closed: p.ClosedFor != "",
		WindowOpens: p.Opens.Time, WindowCloses: p.Closes.Time,
	}
	if len(block.Ticks) > 0 {
		view.Tick = block.Ticks[0].Step
	}
	if len(p.VolaFutures) > 0 {
		view.VolaFuture = p.VolaFutures[0].Code
	}
	for i := range p.Expirations {
		e := &p.Expirations[i]
		if !e.Expired() {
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

func (g *Gateway) listProducts(c *call) {
	a := argumentsOf(c, "q", "product", "at")
	now := g.clock()
	at := a.moment(now)
	only := argument(a, "product", trade.ParseProductCode)
	if a.failed {
		return
	}
	validator, market := g.data.current()
	snapshot := validator.Snapshot()
	resolver := resolve.New(validator, market)
	list := productList{
		Refdata: snapshot.Version(), Demo: snapshot.IsDemo(), Now: now.In(trade.Frankfurt()), Day: trade.DayOf(at),
		Days: append([]trade.Date{}, snapshot.Dates()...),
	}
	var found []trade.ProductCode
	found, list.Contract = resolver.Search(c.query("q"), at)
	written, aliases := writtenProductsOf(validator, list.Day), resolver.Aliases(at)
	views := make([][]byte, 0, len(found))
	for _, code := range found {
		if cmp.Or(only, code) != code {
			continue
		}
		if view := written.view(validator, code, aliases[code]); view != nil {
			views = append(views, view)
		}
	}
	head, err := json.Marshal(list)
	head = append(bytes.TrimSuffix(head, []byte("}")), `,"products":[`...)
	c.replyWith(http.StatusOK, slices.Concat(head, bytes.Join(views, []byte(",")), []byte("]}")), err)
}

// writtenProducts keeps each product's JSON for one version and day, since a short search finds thousands.
type writtenProducts struct {
	of    weak.Pointer[validate.Validator]
	day   trade.Date
	views sync.Map
}

var latestProducts atomic.Pointer[writtenProducts]

func writtenProductsOf(validator *validate.Validator, day trade.Date) *writtenProducts {
	latest := latestProducts.Load()
	if latest == nil || latest.day != day || latest.of.Value() != validator {
		latest = &writtenProducts{of: weak.Make(validator), day: day}
		latestProducts.Store(latest)
	}
	return latest
}

// view is nil for a product that is not known on the day.
func (w *writtenProducts) view(validator *validate.Validator, code trade.ProductCode, aliases []string) []byte {
	if kept, ok := w.views.Load(code); ok {
		return kept.([]byte)
	}
	p, known := validator.Product(code, w.day)
	if !known {
		return nil
	}
	view := viewOfProduct(p)
	view.Aliases = aliases
	written, _ := json.Marshal(view) // a view has nothing that cannot be written
	w.views.Store(code, written)
	return written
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

func (g *Gateway) listContracts(c *call) {
	a := argumentsOf(c, "product", "expiry", "at", "limit", "offset")
	code := argument(a, "product", trade.ParseProductCode)
	expiry := argument(a, "expiry", trade.ParseExpiry)
	limit := cmp.Or(argument(a, "limit", cells.Whole(0, maxContractPage)), contractPage)
	offset := argument(a, "offset", cells.Whole(0, 1<<30))
	day := trade.DayOf(a.moment(g.clock()))
	if a.failed {
		return
	}
	validator, _ := g.data.current()
	p, ok := validator.Product(code, day)
	if code == "" {
		c.fail(http.StatusBadRequest, codeBadRequest, "product is missing: ask for /v1/contracts?product=FESX")
		return
	} else if !ok {
		c.fail(http.StatusNotFound, codeNotFound, "no product %s is known on %s", code, day)
		return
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
	c.reply(http.StatusOK, list)
}

func (g *Gateway) showBounds(c *call) {
	a := argumentsOf(c,
		"product", "expiry", "put_call", "strike", "version", "isin", "instrument_id", "flex", "type", "at")
	contract := trade.Contract{
		Product: argument(a, "product", trade.ParseProductCode), Expiry: argument(a, "expiry", trade.ParseExpiry),
		PutCall: argument(a, "put_call", trade.ParsePutCall), Strike: argument(a, "strike", trade.ParsePrice),
		Version: argument(a, "version", cells.Whole[uint8](0, 255)), ISIN: argument(a, "isin", trade.ParseISIN),
		InstrumentID: argument(a, "instrument_id", trade.ParseInstrumentID), Flex: argument(a, "flex", parseSwitch),
	}
	tradeType := argument(a, "type", trade.ParseType)
	at := a.moment(g.clock())
	if a.failed {
		return
	}
	validator, market := g.data.current()
	v := validator.Bounds(contract, tradeType, market, at)
	if service.IsMalformed(&v) {
		c.fail(http.StatusBadRequest, codeBadRequest, "%s", v.Reasons[0].Message)
		return
	}
	v.RejectOn(g.rejectOn)
	c.reply(http.StatusOK, struct {
		Refdata  string          `json:"refdata"`
		Tradable bool            `json:"tradable"`
		Reasons  []trade.Reason  `json:"reasons"`
		Warnings []trade.Reason  `json:"warnings"`
		Bounds   trade.Bounds    `json:"bounds"`
		Figures  []trade.Figures `json:"figures,omitempty"`
	}{v.Refdata, v.Accepted(), v.Reasons, v.Warnings, v.Bounds, v.Figures})
}
