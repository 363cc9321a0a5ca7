package gateway

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/market/dayrange"
	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
)

const maxMarketBody = 4 << 20

func (g *Gateway) marketRoutes() []route {
	return []route{
		{method: http.MethodPost, path: "/v1/market", roles: keys.Feed, maxBody: maxMarketBody, handle: g.feedMarket},
		{method: http.MethodGet, path: "/v1/market", roles: keys.AnyRole, heavy: true, handle: g.showMarket},
	}
}

func (g *Gateway) feedMarket(c *call) {
	now := g.clock()
	updates, err := g.readUpdates(c.body(), now)
	if err != nil {
		c.fail(http.StatusBadRequest, codeBadRequest, "%v", err)
		return
	}
	receipt, corrected, err := g.data.live.Feed(context.Background(), c.key.Name, trade.DayOf(now), updates)
	if err != nil {
		c.fail(http.StatusBadRequest, codeBadRequest, "%v", err)
		return
	}
	if len(corrected) > 0 {
		g.firm.corrections.add(limits.Call{By: c.key.Name, Now: now}, corrected)
		// A store that is known to be out of reach is not waited for.
		receipt.Pending = receipt.Pending || !g.firm.corrections.flush()
	}
	c.reply(http.StatusOK, receipt)
}

// readUpdates takes a symbol such as VGZ5 for a product and its expiry.
func (g *Gateway) readUpdates(body []byte, now time.Time) ([]levels.Report, error) {
	updates, err := dayrange.Parse(body, now)
	resolver := resolve.New(g.data.current())
	for i := range updates {
		if err := resolver.Ticker(&updates[i].Contract, now); err != nil {
			return nil, fmt.Errorf("[%d].product: %w", i, err)
		}
	}
	return updates, err
}

// showMarket answers with what was fed today, in the form that feedMarket takes.
func (g *Gateway) showMarket(c *call) {
	a := argumentsOf(c, "product")
	product, today := argument(a, "product", trade.ParseProductCode), trade.DayOf(g.clock())
	if a.failed {
		return
	}
	_, market := g.data.current()
	updates := slices.DeleteFunc(market.Updates(), func(u refdata.Update) bool {
		return u.Date != today || product != "" && u.Product != product
	})
	c.reply(http.StatusOK, append([]refdata.Update{}, updates...))
}
