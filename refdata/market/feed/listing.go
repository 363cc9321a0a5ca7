package feed

import (
	"context"
	"net/url"
	"slices"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/refdata/market/posttrade"
	"github.com/tesgate/tesgate/trade"
)

type listedExpiry struct {
	LastTradingDay trade.Date `json:"last_trading_day"`
	ExpirationDate trade.Date `json:"expiration_date"`
	Adjusted       bool       `json:"adjusted"`
}

// lookUp returns no code for an ISIN that no product claims, or several. The files give a series' original strike and
// no version, so any trade in an expiry with an adjusted series may be one in that series.
func (f *Feeder) lookUp(ctx context.Context, i posttrade.Instrument) (_ trade.ProductCode, adjusted bool, _ error) {
	type product struct {
		Code trade.ProductCode `json:"product"`
		ISIN trade.ISIN        `json:"product_isin"`
	}
	if f.codes == nil {
		list, err := apiclient.Get[struct{ Products []product }](ctx, f.Gateway, "/v1/products", nil)
		if err != nil {
			return "", false, err
		}
		f.codes = map[trade.ISIN]trade.ProductCode{}
		for _, p := range list.Products {
			if _, claimed := f.codes[p.ISIN]; claimed {
				p.Code = ""
			}
			f.codes[p.ISIN] = p.Code
		}
	}
	code := f.codes[i.ProductISIN]
	if _, asked := f.expiries[code]; !asked && code != "" {
		query := url.Values{"product": {string(code)}, "limit": {"1"}}
		list, err := apiclient.Get[struct{ Expiries []listedExpiry }](ctx, f.Gateway, "/v1/contracts", query)
		if err != nil {
			return "", false, err
		}
		f.expiries[code] = list.Expiries
	}
	return code, slices.ContainsFunc(f.expiries[code], func(e listedExpiry) bool {
		return e.Adjusted && (e.LastTradingDay == i.Expiry || e.ExpirationDate == i.Expiry)
	}), nil
}
