package mix

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"time"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/trade"
)

const (
	// Off-book trading keeps to the nearest expiries and to strikes near the money.
	expiriesPerProduct = 3
	strikesPerRight    = 3
	otherProducts      = 24
	daysBack           = 10
	daysTried          = 30
	// surveyHour is before every last-day close, and inside nearly every window.
	surveyHour = 10
)

// Listing is the answer of GET /v1/products.
type Listing struct {
	Day      trade.Date      `json:"day"`
	Days     []trade.Date    `json:"days"`
	Now      time.Time       `json:"now"`
	Demo     bool            `json:"demo"`
	Products []listedProduct `json:"products"`
}

type listedProduct struct {
	Code       trade.ProductCode `json:"product"`
	Class      trade.Class       `json:"class"`
	Currency   trade.Currency    `json:"currency"`
	PointValue trade.Price       `json:"point_value"`
	VolaFuture trade.ProductCode `json:"vola_future"`
	Closed     bool              `json:"closed"`
	Contracts  int               `json:"contracts"`
}

type listedContract struct {
	trade.Contract
	LastTradingDay  trade.Date      `json:"last_trading_day"`
	Settlement      trade.NullPrice `json:"previous_settlement"`
	UnderlyingPrice trade.NullPrice `json:"underlying_price"`
	Delta           trade.NullPrice `json:"delta"`
}

type contractList struct {
	Expiries []struct {
		Expiry         trade.Expiry `json:"expiry"`
		LastTradingDay trade.Date   `json:"last_trading_day"`
	} `json:"expiries"`
	Contracts []listedContract `json:"contracts"`
}

// contract is a listed contract with the figures that its trades are built from.
type contract struct {
	listedContract
	window
	// price is the settlement price on the tick; slack is how far it may move either way and still pass.
	price, slack, tick trade.Price
	minimum            trade.Quantity
	// decided is set where the gateway holds all figures of the price interval.
	decided bool
}

type product struct {
	listedProduct
	weight    float64
	contracts []contract
}

// Market is what can be traded on one day.
type Market struct {
	Day       trade.Date
	products  []*product
	templates []template
}

// List asks the gateway for its clock and its products.
func List(ctx context.Context, gateway *apiclient.Client) (Listing, error) {
	listing, err := apiclient.Get[Listing](ctx, gateway, "/v1/products", nil)
	if err != nil {
		return listing, fmt.Errorf("GET /v1/products: %w", err)
	}
	if listing.Day == 0 || listing.Now.IsZero() {
		return listing, fmt.Errorf("%s is not a tesgate gateway: /v1/products names no day", gateway.URL)
	}
	return listing, nil
}

// Candidates returns the days on which the gateway may have prices, the likeliest first.
func (l Listing) Candidates() []trade.Date {
	days := slices.Clone(l.Days)
	for back := range trade.Date(daysBack) {
		days = append(days, l.Day-back)
	}
	distance := func(d trade.Date) trade.Date { return max(2*(l.Day-d), 2*(d-l.Day)+1) }
	slices.SortFunc(days, func(a, b trade.Date) int { return cmp.Compare(distance(a), distance(b)) })
	days = slices.Compact(days)
	return days[:min(len(days), daysTried)]
}

// At returns a time of day in Frankfurt.
func At(day trade.Date, clock time.Duration) time.Time {
	year, month, date := day.Parts()
	return time.Date(year, month, date, 0, 0, int(clock.Seconds()), 0, trade.Frankfurt())
}

// Survey returns the market of the first of days on which one of the weighted products can be traded.
func Survey(ctx context.Context, gateway *apiclient.Client, days []trade.Date, weights map[trade.ProductCode]float64) (*Market, error) {
	var obstacle string
	for _, day := range days {
		s := surveyor{gateway: gateway, day: day, at: At(day, surveyHour*time.Hour)}
		market, err := s.market(ctx, weights)
		if err != nil || len(market.templates) > 0 {
			return market, err
		}
		obstacle = cmp.Or(obstacle, s.obstacle)
	}
	when := days[0].String()
	if len(days) > 1 {
		when += " or on the days around it"
	}
	return nil, fmt.Errorf("the gateway has no contract to trade on %s: %s", when, obstacle)
}

type surveyor struct {
	gateway *apiclient.Client
	day     trade.Date
	at      time.Time
	// obstacle is the last reason why something was left out.
	obstacle string
}

func (s *surveyor) query(pairs ...string) url.Values {
	query := url.Values{"at": {s.at.Format(time.RFC3339)}}
	for pair := range slices.Chunk(pairs, 2) {
		if pair[1] != "" {
			query.Set(pair[0], pair[1])
		}
	}
	return query
}

func (s *surveyor) market(ctx context.Context, weights map[trade.ProductCode]float64) (*Market, error) {
	listing, err := apiclient.Get[Listing](ctx, s.gateway, "/v1/products", s.query())
	if err != nil {
		return nil, err
	}
	s.obstacle = fmt.Sprintf("none of the products %v is open and has settlement prices", slices.Sorted(maps.Keys(weights)))
	if weights[Others] > 0 {
		s.obstacle = "no product is open and has settlement prices"
	}
	m := &Market{Day: s.day, products: choose(listing.Products, weights)}
	for _, p := range m.products {
		if err := s.contracts(ctx, p); err != nil {
			return nil, err
		}
	}
	m.templates, err = s.templates(ctx, m.products)
	return m, err
}

// choose takes the named products, and an even sample of the others.
func choose(listed []listedProduct, weights map[trade.ProductCode]float64) []*product {
	var chosen, others []*product
	for _, p := range listed {
		switch weight, named := weights[p.Code]; {
		case p.Closed || p.Contracts == 0:
		case weight > 0:
			chosen = append(chosen, &product{listedProduct: p, weight: weight})
		case !named && weights[Others] > 0:
			others = append(others, &product{listedProduct: p})
		}
	}
	n := min(len(others), otherProducts)
	for i := range n {
		p := others[i*len(others)/n]
		p.weight = weights[Others] / float64(n)
		chosen = append(chosen, p)
	}
	return chosen
}

func (s *surveyor) contracts(ctx context.Context, p *product) error {
	list, err := apiclient.Get[contractList](ctx, s.gateway, "/v1/contracts", s.query("product", string(p.Code), "limit", "1"))
	if err != nil {
		return err
	}
	taken := 0
	for _, e := range list.Expiries {
		if taken == expiriesPerProduct || e.LastTradingDay != 0 && e.LastTradingDay < s.day {
			continue
		}
		taken++
		series, err := apiclient.Get[contractList](ctx, s.gateway, "/v1/contracts",
			s.query("product", string(p.Code), "expiry", e.Expiry.String(), "limit", "1000"))
		if err != nil {
			return err
		}
		for _, listed := range nearTheMoney(series.Contracts, e.Expiry) {
			if err := s.add(ctx, p, listed); err != nil {
				return err
			}
		}
	}
	return nil
}

// nearTheMoney keeps a future, or the calls and then the puts around the underlying price, by rising strike.
func nearTheMoney(series []listedContract, expiry trade.Expiry) (near []listedContract) {
	for _, right := range []trade.PutCall{"", trade.Call, trade.Put} {
		same := slices.DeleteFunc(slices.Clone(series), func(c listedContract) bool {
			return c.PutCall != right || c.Expiry != expiry || c.Version != 0 || !c.Settlement.Valid
		})
		slices.SortFunc(same, func(a, b listedContract) int { return cmp.Compare(a.Strike, b.Strike) })
		middle := slices.IndexFunc(same, func(c listedContract) bool {
			return c.UnderlyingPrice.Valid && c.Strike >= c.UnderlyingPrice.Price
		})
		if middle < 0 {
			middle = len(same) / 2
		}
		from := max(0, min(middle-strikesPerRight/2, len(same)-strikesPerRight))
		near = append(near, same[from:min(from+strikesPerRight, len(same))]...)
	}
	return near
}

// add asks for the contract's own tick, minimum and window, which a profile or a last day may set apart from its product's.
func (s *surveyor) add(ctx context.Context, p *product, listed listedContract) error {
	listed.Contract = listed.WithoutIdentifiers()
	query := s.query("product", string(p.Code), "expiry", listed.Expiry.String(), "put_call", string(listed.PutCall))
	if listed.PutCall != "" {
		query.Set("strike", listed.Strike.String())
	}
	answer, err := apiclient.Get[trade.Verdict](ctx, s.gateway, "/v1/bounds", query)
	if err != nil {
		return err
	}
	for _, reason := range answer.Reasons {
		if !IsWarning(reason.Code) {
			s.obstacle = progress.Plain(reason.Message, 200)
			return nil
		}
	}
	b := answer.Bounds
	if b.Tick <= 0 || b.MinQuantity <= 0 || !b.PriceLow.Valid || !b.PriceHigh.Valid || len(answer.Figures) == 0 {
		return nil
	}
	f := answer.Figures[0]
	c := contract{
		listedContract: listed, window: window{f.WindowOpens, f.WindowCloses},
		price: onTick(listed.Settlement.Price, b.Tick), tick: b.Tick, minimum: b.MinQuantity,
		decided: f.MarginParameter.Known(),
	}
	room := min(b.PriceHigh.Price-c.price, c.price-b.PriceLow.Price)
	if p.Class.IsOption() {
		// An option's interval moves with its underlying: only the settlement price is sure to stay inside.
		c.decided, room = f.Volatility.Known() && f.UnderlyingPrice.Known(), -1
	}
	if c.slack = max(room, 0); (room >= 0 || c.price == listed.Settlement.Price) && c.price > 0 {
		p.contracts = append(p.contracts, c)
	}
	return nil
}

// onTick rounds to the nearest multiple of tick.
func onTick(price, tick trade.Price) trade.Price {
	if price < 0 {
		return -onTick(-price, tick)
	}
	return (price + tick/2) / tick * tick
}

// window is when a trade may be entered: from opens, until before closes.
type window struct{ opens, closes time.Time }

func (w window) holds(t time.Time) bool { return !t.Before(w.opens) && t.Before(w.closes) }

func (w window) and(other window) window {
	if other.opens.After(w.opens) {
		w.opens = other.opens
	}
	if other.closes.Before(w.closes) {
		w.closes = other.closes
	}
	return w
}
