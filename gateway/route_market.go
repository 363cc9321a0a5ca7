package gateway

import (
	"context"
	"slices"

	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/market/dayrange"
	"github.com/tesgate/tesgate/trade"
)

// showMarket answers with what was fed today, in the form that feedMarket takes.
func showMarket(c *call) error {
	_, market := c.data.Current()
	product := productArg.in(c)
	today := trade.DayOf(c.caller.Now)
	updates := slices.DeleteFunc(market.Updates(), func(u refdata.Update) bool {
		return u.Date != today || product != "" && u.Product != product
	})
	return c.reply(append([]refdata.Update{}, updates...))
}

// feedMarket takes a symbol such as VGZ5 for a product and its expiry.
func feedMarket(c *call) error {
	now := c.caller.Now
	resolver := resolve.New(c.data.Current())
	updates, err := dayrange.Parse(c.body, now)
	if err != nil {
		return invalid(err)
	}
	for i := range updates {
		if err := resolver.Ticker(&updates[i].Contract, now); err != nil {
			return badRequest.with("[%d].product: %v", i, err)
		}
	}
	receipt, corrected, err := c.data.Feed(context.Background(), c.key.Name, trade.DayOf(now), updates)
	if len(corrected) > 0 {
		c.queueCorrections(limits.Call{By: c.key.Name, Now: now}, corrected)
		// A store that is known to be out of reach is not waited for.
		receipt.Pending = receipt.Pending || !c.flushCorrections()
	}
	return c.answer(receipt, invalid(err))
}
