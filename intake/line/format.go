package line

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// Format writes a trade as a line that has one meaning. It leaves out what a line can give only as name=value.
func Format(t *trade.Trade) string {
	var words []string
	add := func(more ...string) { words = append(words, more...) }
	own := cmp.Or(t.Side, trade.Buy)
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
	if r := t.Reference; r != nil {
		kind := cmp.Or(seq.If(r.Kind == trade.RateSwap || r.Kind == trade.EquitySwap, "swap"), string(r.Kind))
		amount := r.Nominal.Add(r.Value)
		add("vs", strings.ToLower(string(r.Side)), strings.ToLower(kind), string(r.ISIN), string(r.Currency))
		add(seq.If(!amount.IsZero(), amount.String()))
	}
	for _, party := range t.Sides {
		if party.Account != "" {
			add(strings.ToLower(string(party.Side))+"er", string(party.Account), party.Quantity.String())
		}
	}
	add(seq.If(t.Account != "", "acct "+string(t.Account)), seq.If(t.ID != "", "id "+t.ID))
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

func legsAsWords(legs []trade.Leg) (words string) {
	for _, leg := range legs {
		words += map[trade.Side]string{trade.Buy: " +", trade.Sell: " -"}[leg.Side] + leg.Ratio.String()
		words += " " + asWords(leg.Contract) + seq.If(leg.Price.Valid, " @ "+plain(leg.Price.Price))
	}
	return words
}

// plain writes 97.905 as 97.9050, which no habit reads as thousands.
func plain(price trade.Price) string { return table.Unambiguous(price.String()) }

func asWords(c trade.Contract) string {
	month := seq.If(c.Expiry != 0, c.Expiry.Date().UTC().Format(seq.If(c.Expiry.IsDate(), "02")+"Jan06"))
	strike := seq.If(c.PutCall != "", fmt.Sprintf("%s%.1s", plain(c.Strike), c.PutCall))
	return seq.Join(" ", string(c.Product), month, seq.If(c.Flex, "flex"), strike, versionInWords(c), string(c.ISIN))
}
