package feed

import (
	"context"
	"net/url"
	"slices"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/trade"
)

// listing remembers what a gateway lists in one version of its reference data.
type listing struct {
	gateway *apiclient.Client
	version string

	codes    map[trade.ISIN]trade.ProductCode
	expiries map[trade.ProductCode][]listedExpiry
}

type listedProduct struct {
	Code trade.ProductCode `json:"product"`
	ISIN trade.ISIN        `json:"product_isin"`
}

type listedExpiry struct {
	LastTradingDay trade.Date `json:"last_trading_day"`
	ExpirationDate trade.Date `json:"expiration_date"`
	Adjusted       bool       `json:"adjusted"`
}

type (
	productList  struct{ Products []listedProduct }
	contractList struct{ Expiries []listedExpiry }
)

// product is empty for an ISIN that no product claims, or several.
func (l *listing) product(ctx context.Context, isin trade.ISIN) (trade.ProductCode, error) {
	if l.codes != nil {
		return l.codes[isin], nil
	}
	list, err := apiclient.Get[productList](ctx, l.gateway, "/v1/products", nil)
	if err != nil {
		return "", err
	}
	l.codes = map[trade.ISIN]trade.ProductCode{}
	l.expiries = map[trade.ProductCode][]listedExpiry{}
	for _, p := range list.Products {
		if _, claimed := l.codes[p.ISIN]; claimed {
			p.Code = ""
		}
		l.codes[p.ISIN] = p.Code
	}
	return l.codes[isin], nil
}

// isAdjusted reports whether the expiry of that date has an adjusted series. The files give a series' original strike
// and no version, so any trade in such an expiry may be one in the adjusted series.
func (l *listing) isAdjusted(ctx context.Context, code trade.ProductCode, date trade.Date) (bool, error) {
	expiries, asked := l.expiries[code]
	if !asked {
		query := url.Values{"product": {string(code)}, "limit": {"1"}}
		list, err := apiclient.Get[contractList](ctx, l.gateway, "/v1/contracts", query)
		if err != nil {
			return false, err
		}
		expiries = list.Expiries
		l.expiries[code] = expiries
	}
	return slices.ContainsFunc(expiries, func(e listedExpiry) bool {
		return e.Adjusted && (e.LastTradingDay == date || e.ExpirationDate == date)
	}), nil
}
