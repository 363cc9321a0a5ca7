package line

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// Format writes a trade as a line that has one meaning. It leaves out what a line can give only as name=value.
func Format(t *trade.Trade) string {
	var words []string
	add := func(more ...string) { words = append(words, more...) }
	if t.ID != "" {
		add(t.ID + ":")
	}
	add(strings.ReplaceAll(string(t.Type), "_", "-"), strings.ToLower(string(t.Side)), contractWords(t.Contract))
	signs := map[trade.Side]string{trade.Buy: "+", trade.Sell: "-"}
	for _, leg := range t.Legs {
		add(signs[leg.Side]+leg.Ratio.String(), contractWords(leg.Contract))
	}
	add(t.Quantity.String()+"x", "@", plain(t.Price))
	if hedge := t.Hedge; hedge != nil {
		side := hedge.Side
		if t.Side == trade.Sell {
			side = side.Opposite()
		}
		add("vs", strings.ToLower(string(side)), hedge.Quantity.String()+"x", contractWords(hedge.Contract))
		add("@", plain(hedge.Price))
	}
	if shares := t.Shares; shares != nil {
		add("vs", does(&trade.Trade{Side: cmp.Or(t.Side, trade.Buy)}, shares.Side), shares.Quantity.String())
		add("shares @", plain(shares.Price))
	}
	if t.SharePrice != 0 {
		add("vs", plain(t.SharePrice))
	}
	if t.Market != nil && t.Market.Last.Valid && t.Market.Last.Price != t.SharePrice {
		add("mkt", plain(t.Market.Last.Price))
	}
	if t.Reference != nil {
		add("vs", strings.ToLower(string(t.Reference.Side)), referenceWords(t.Reference))
	}
	if t.Account != "" {
		add("acct", string(t.Account))
	}
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

// plain writes 97.905 as 97.9050, which no habit reads as thousands.
func plain(price trade.Price) string {
	text := price.String()
	n, _ := readNumber(text)
	if n.isUnsure() {
		return text + "0"
	}
	return text
}

func contractWords(c trade.Contract) string {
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
