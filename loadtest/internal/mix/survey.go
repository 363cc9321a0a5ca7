package mix

import (
	"cmp"
	"context"
	_ "embed"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

const (
	// Off-book trading keeps to the nearest expiries and to strikes near the money.
	expiriesPerProduct = 3
	strikesPerRight    = 3
	otherProducts      = 24
	daysBack           = 10
	daysTried          = 30
	// surveyTime is before every last-day close, and inside nearly every window.
	surveyTime = 10 * time.Hour
)

// Listing is the answer of GET /v1/products.
type Listing struct {
	Day      trade.Date
	Days     []trade.Date
	Now      time.Time
	Demo     bool
	Products []*product
}

// product is one of a listing, with its weight and the contracts that are traded.
type product struct {
	Code       trade.ProductCode `json:"product"`
	PointValue trade.Price       `json:"point_value"`
	VolaFuture trade.ProductCode `json:"vola_future"`
	Listed     int               `json:"contracts"`
	Class      trade.Class
	Currency   trade.Currency
	Closed     bool

	weight    float64
	contracts []contract
}

// contract is one of a listing, with the figures that its trades are built from.
type contract struct {
	trade.Contract
	LastTradingDay  trade.Date      `json:"last_trading_day"`
	Settlement      trade.NullPrice `json:"previous_settlement"`
	UnderlyingPrice trade.NullPrice `json:"underlying_price"`
	Delta           trade.NullPrice

	window
	// price is the settlement price on the tick; slack is how far it may move either way and still pass.
	price, slack, tick trade.Price
	minimum            trade.Quantity
	// decided is set where the gateway holds all figures of the price interval.
	decided bool
}

// Market is what can be traded on one day.
type Market struct {
	Day       trade.Date
	templates []template

	gateway *apiclient.Client
	// obstacle is the last reason why something was left out.
	obstacle string
}

// Others stands in a table of weights for all products that it does not name.
const Others trade.ProductCode = "*"

// Weights say how often each product is traded.
type Weights map[trade.ProductCode]float64

//go:embed shares.csv
var sharesFile string

// shares returns the products' shares of one real day's volume, in basis points.
func shares() Weights {
	weights := Weights{}
	for line := range strings.Lines(sharesFile) {
		code, figure, _ := strings.Cut(strings.TrimSpace(line), ",")
		if share, err := strconv.ParseFloat(figure, 64); err == nil {
			weights[trade.ProductCode(code)] = share
		}
	}
	return weights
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
// Without weights, the products have their shares of a real day.
func Survey(ctx context.Context, gateway *apiclient.Client, weights Weights, days ...trade.Date) (*Market, error) {
	if weights == nil {
		weights = shares()
	}
	none := "no product is open and has settlement prices"
	if weights[Others] == 0 {
		none = fmt.Sprintf("none of the products %v is open and has settlement prices",
			slices.Sorted(maps.Keys(weights)))
	}
	var obstacle string
	for _, day := range days {
		m := &Market{Day: day, gateway: gateway, obstacle: none}
		listing, err := ask[Listing](ctx, m, "/v1/products", url.Values{})
		products := choose(listing.Products, weights)
		for i := 0; i < len(products) && err == nil; i++ {
			err = m.findContracts(ctx, products[i])
		}
		if err == nil {
			err = m.addTemplates(ctx, products)
		}
		if err != nil || len(m.templates) > 0 {
			return m, err
		}
		obstacle = cmp.Or(obstacle, m.obstacle)
	}
	when := days[0].String()
	if len(days) > 1 {
		when += " or on the days around it"
	}
	return nil, fmt.Errorf("the gateway has no contract to trade on %s: %s", when, obstacle)
}

// ask gets a listing as it is on the market's day.
func ask[Answer any](ctx context.Context, m *Market, path string, query url.Values) (Answer, error) {
	query.Set("at", At(m.Day, surveyTime).Format(time.RFC3339))
	return apiclient.Get[Answer](ctx, m.gateway, path, query)
}

// choose takes the named products, and an even sample of the others.
func choose(listed []*product, weights Weights) (chosen []*product) {
	var others []*product
	for _, p := range listed {
		switch weight, named := weights[p.Code]; {
		case p.Closed || p.Listed == 0:
		case weight > 0:
			p.weight = weight
			chosen = append(chosen, p)
		case !named && weights[Others] > 0:
			others = append(others, p)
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

func (m *Market) findContracts(ctx context.Context, p *product) error {
	// An expiry has those two fields of a contract.
	type list struct{ Expiries, Contracts []contract }
	all, err := ask[list](ctx, m, "/v1/contracts", url.Values{"product": {string(p.Code)}, "limit": {"1"}})
	live := seq.Filter(all.Expiries, func(e contract) bool { return cmp.Or(e.LastTradingDay, m.Day) >= m.Day })
	for _, e := range live[:min(len(live), expiriesPerProduct)] {
		query := url.Values{"product": {string(p.Code)}, "expiry": {e.Expiry.String()}, "limit": {"1000"}}
		series, err := ask[list](ctx, m, "/v1/contracts", query)
		if err != nil {
			return err
		}
		for _, c := range nearTheMoney(series.Contracts, e.Expiry) {
			if err := m.addContract(ctx, p, c); err != nil {
				return err
			}
		}
	}
	return err
}

// nearTheMoney keeps a future, or the calls and then the puts around the underlying price, by rising strike.
func nearTheMoney(series []contract, expiry trade.Expiry) (near []contract) {
	for _, right := range []trade.PutCall{"", trade.Call, trade.Put} {
		same := seq.Filter(series, func(c contract) bool {
			return c.PutCall == right && c.Expiry == expiry && c.Version == 0 && c.Settlement.Valid
		})
		slices.SortFunc(same, func(a, b contract) int { return cmp.Compare(a.Strike, b.Strike) })
		middle := slices.IndexFunc(same, func(c contract) bool {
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

// addContract asks for its own tick, minimum and window, which a profile or a last day may set apart from the
// product's.
func (m *Market) addContract(ctx context.Context, p *product, c contract) error {
	query := url.Values{"product": {string(p.Code)}, "expiry": {c.Expiry.String()}}
	if c.PutCall != "" {
		query.Set("put_call", string(c.PutCall))
		query.Set("strike", c.Strike.String())
	}
	answer, err := ask[trade.Verdict](ctx, m, "/v1/bounds", query)
	if i := slices.IndexFunc(answer.Reasons, func(r trade.Reason) bool { return !IsWarning(r.Code) }); i >= 0 {
		m.obstacle = progress.Plain(answer.Reasons[i].Message, 200)
		return nil
	}
	b := answer.Bounds
	if b.Tick <= 0 || b.MinQuantity <= 0 || !b.PriceLow.Valid || !b.PriceHigh.Valid || len(answer.Figures) == 0 {
		return err
	}
	f := answer.Figures[0]
	c.Contract = c.WithoutIdentifiers()
	c.window = window{f.WindowOpens, f.WindowCloses}
	c.price = onTick(c.Settlement.Price, b.Tick)
	c.tick = b.Tick
	c.minimum = b.MinQuantity
	room := min(b.PriceHigh.Price-c.price, c.price-b.PriceLow.Price)
	c.decided = f.MarginParameter.Known()
	if p.Class.IsOption() {
		// An option's interval moves with its underlying: only the settlement price is sure to stay inside.
		c.decided = f.Volatility.Known() && f.UnderlyingPrice.Known()
		room = -1
	}
	c.slack = max(room, 0)
	if (room >= 0 || c.price == c.Settlement.Price) && c.price > 0 {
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
