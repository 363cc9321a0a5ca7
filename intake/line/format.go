package line

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// Format writes a trade as a line that has one meaning. It leaves out what a line can give only as name=value.
func Format(t *trade.Trade) string {
	var words []string
	add := func(more ...string) { words = append(words, more...) }
	own := &trade.Trade{Side: cmp.Or(t.Side, trade.Buy)}
	add(strings.ReplaceAll(string(t.Type), "_", "-"), strings.ToLower(string(t.Side)), asWords(t.Contract))
	add(legsAsWords(t.Legs), t.Quantity.String()+"x @", plain(t.Price))
	if h := t.Hedge; h != nil {
		add("vs", does(own, h.Side), h.Quantity.String()+"x", asWords(h.Contract), "@", plain(h.Price))
	}
	if s := t.Shares; s != nil {
		add("vs", does(own, s.Side), s.Quantity.String(), "shares @", plain(s.Price))
	}
	if o := t.Option; o != nil {
		add("vs", strings.ToLower(string(o.Side)), asWords(o.Contract), legsAsWords(o.Legs), o.Quantity.String()+"x")
	}
	if t.SharePrice != 0 {
		add("vs", plain(t.SharePrice))
	}
	if m := t.Market; m != nil && m.Last.Valid && m.Last.Price != t.SharePrice {
		add("mkt", asWords(trade.Contract{Expiry: m.Expiry}), plain(m.Last.Price))
	}
	if t.IndexLevel != 0 {
		add("index level", plain(t.IndexLevel))
	}
	if t.Reference != nil {
		add("vs", strings.ToLower(string(t.Reference.Side)), referenceWords(t.Reference))
	}
	for _, party := range t.Sides {
		if party.Account != "" {
			add(strings.ToLower(string(party.Side))+"er", string(party.Account), party.Quantity.String())
		}
	}
	if t.Account != "" {
		add("acct", string(t.Account))
	}
	if t.ID != "" {
		add("id", t.ID)
	}
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

func legsAsWords(legs []trade.Leg) (words string) {
	for _, leg := range legs {
		words += map[trade.Side]string{trade.Buy: " +", trade.Sell: " -"}[leg.Side] + leg.Ratio.String()
		words += " " + asWords(leg.Contract)
		if leg.Price.Valid {
			words += " @ " + plain(leg.Price.Price)
		}
	}
	return words
}

// plain writes 97.905 as 97.9050, which no habit reads as thousands.
func plain(price trade.Price) string { return table.Unambiguous(price.String()) }

func asWords(c trade.Contract) string {
	words := []string{string(c.Product)}
	if c.Expiry != 0 {
		expiry := written(c.Expiry)
		month := fmt.Sprintf("%.3s%02d", expiry.Month, expiry.Year%100)
		if expiry.Day != 0 {
			month = fmt.Sprintf("%02d%s", expiry.Day, month)
		}
		words = append(words, month)
	}
	if c.Flex {
		words = append(words, "flex")
	}
	if c.PutCall != "" {
		words = append(words, plain(c.Strike)+string(c.PutCall[:1]))
	}
	if c.Version != 0 {
		words = append(words, fmt.Sprint("version ", c.Version))
	}
	return strings.Join(append(words, string(c.ISIN)), " ")
}

func referenceWords(r *trade.Reference) string {
	kind := strings.ToLower(string(r.Kind))
	if r.Kind == trade.RateSwap || r.Kind == trade.EquitySwap {
		kind = "swap"
	}
	words := []string{kind, string(r.ISIN), string(r.Currency)}
	amount := r.Nominal.Add(r.Value)
	if !amount.IsZero() {
		words = append(words, amount.String())
	}
	return strings.Join(words, " ")
}
