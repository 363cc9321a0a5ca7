package blotter

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestBuyerAndSellerColumnsFillTheSides(t *testing.T) {
	const header = "Product;Qty;Price;Buyer;Seller;Side;Account\n"
	for cells, want := range map[string]string{
		"ACME;BOREAS;;":                       "BUY 3000 ACME, SELL 3000 BOREAS",
		"ACME;BOREAS 1,000, CARDO 2000;;":     "BUY 3000 ACME, SELL 1000 BOREAS, SELL 2000 CARDO",
		"Fund 2;BOREAS (1000) / CARDO;;":      "BUY 3000 Fund 2, SELL 1000 BOREAS, SELL 2000 CARDO",
		"Acme Capital, Inc;BOREAS;buy;ACME-1": "BUY 3000 ACME-1, SELL 3000 BOREAS",
		";BOREAS;;":                           "SELL BOREAS",
		"ACME;BOREAS 1000, CARDO 1000;;":      "line 2: the sellers' parts must add up to 3000; write each after its name",
	} {
		row := mustRead(t, header+"FESX Mar27;3000;5801.5;"+cells+"\n").Rows[0]
		var got []string
		switch {
		case row.Fault != nil:
			got = append(got, row.Fault.Message)
		case len(row.Trade.Sides) == 0:
			got = append(got, fmt.Sprint(row.Trade.Side, " ", row.Trade.Account))
		default:
			for _, party := range row.Trade.Sides {
				got = append(got, fmt.Sprint(party.Side, " ", party.Quantity, " ", party.Account))
			}
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%s: got %q, want %s", cells, got, want)
		}
	}
}

func TestALineOfNamedFieldsGoesWithTheTradeAbove(t *testing.T) {
	wantTrades(t, "FESX Mar27 2000 @ 5801.5\ntags.desk=A\n", with(future, `"tags":{"desk":"A"}`))
}

func TestATradeOnSeveralLinesIsOneRow(t *testing.T) {
	const (
		buy, sell = "buy 2000 OESX Mar27 5800 C @ 185\n", "sell 2000 OESX Mar27 6000 C @ 105\n"
		spread    = "Buy 2,000 at 80: buy 2,000 OESX March 2027 5800 call at 185, sell 2,000 OESX March 2027 6000 call at 105"
		bought    = "Buy 2,000 OESX March 2027 5800 call at 185"
		sold      = "Sell 2,000 OESX March 2027 6000 call at 105"
	)
	for text, want := range map[string][]string{
		buy + sell:                             {bought, sold},
		"Today:\n" + buy + sell:                {bought, sold},
		buy + sell + "all for ACME\n":          {bought + "; for account ACME", sold + "; for account ACME"},
		buy + sell + "ALL for İŞ\n":            {bought + "; for account İŞ", sold + "; for account İŞ"},
		buy + sell + "net 80\n":                {spread},
		buy + "sell 2000 6000 C @ 105\n" + buy: {spread, bought},
		"OESX call spread:\n" + buy + sell:     {spread},
		"Leg 1: " + buy + "Leg 2: " + sell:     {spread},
		buy + "\nsell 2000 6000 C @ 105\n":     {bought, ""},
		"OESX Mar27 5800/6000 CS 2000 @ 80\n+2000 5800 C @ 185\n-2000 6000 C @ 105\n": {spread},
		buy + "Seller: BOREAS\ndone 10:44\n": {
			bought + "; an unnamed side buys 2,000; BOREAS sells 2,000; agreed at 10:44 on 15 December",
		},
		"Product: OESX\nExpiry: Mar27\nStrike: 5800 Call\nSide: buy\nQty: 2,000\nPrice: 185\n": {bought},
		"OESX, Mar27, 5800 call, buy 2,000, 185.0":                                             {bought},
		"buy 2,000 OESX Mar27 5800 C 185.0, to open, mkt 5812": {
			bought + "; the market is at 5812, to open",
		},
	} {
		var got []string
		for _, row := range mustRead(t, text).Rows {
			got = append(got, strings.TrimSuffix(row.ReadBack, "."))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s\ngot  %q\nwant %q", text, got, want)
		}
	}
}
