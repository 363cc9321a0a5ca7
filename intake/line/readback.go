package line

import (
	"fmt"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// ReadBack says a trade in plain words. Legs and hedge are told as the trade's own side does them.
func ReadBack(t *trade.Trade) string {
	var text strings.Builder
	if t.Type != "" && t.Type != trade.Block {
		text.WriteString(strings.ReplaceAll(string(t.Type), "_", "-") + ": ")
	}
	verb := map[trade.Side]string{trade.Buy: "Buy ", trade.Sell: "Sell "}[t.Side]
	if len(t.Legs) == 0 {
		fmt.Fprintf(&text, "%s%s %s at %s", verb, grouped(t.Quantity.String()), inWords(t.Contract), t.Price)
	} else {
		fmt.Fprintf(&text, "%s%s at %s: %s", verb, grouped(t.Quantity.String()), t.Price, legsInWords(t))
	}
	if hedge := t.Hedge; hedge != nil {
		fmt.Fprintf(&text, "; as the hedge, %s %s %s at %s",
			does(t, hedge.Side), grouped(hedge.Quantity.String()), inWords(hedge.Contract), hedge.Price)
	}
	if shares := t.Shares; shares != nil {
		fmt.Fprintf(&text, "; as the hedge, %s %s shares at %s",
			does(t, shares.Side), grouped(shares.Quantity.String()), shares.Price)
	} else if t.SharePrice != 0 {
		fmt.Fprintf(&text, "; against shares at %s, which are not checked", t.SharePrice)
	}
	if t.SharePrice == 0 && t.Market != nil && t.Market.Last.Valid {
		fmt.Fprintf(&text, "; the market is at %s", t.Market.Last)
	}
	if t.Reference != nil {
		text.WriteString("; against " + referenceInWords(t.Reference))
	}
	if t.Account != "" {
		text.WriteString("; for account " + string(t.Account))
	}
	return text.String() + "."
}

func legsInWords(t *trade.Trade) string {
	parts := make([]string, len(t.Legs))
	for i, leg := range t.Legs {
		count := t.Quantity.Decimal().Mul(leg.Ratio.Decimal())
		parts[i] = does(t, leg.Side) + " " + grouped(count.String()) + " " + inWords(leg.Contract)
	}
	if t.Side == "" {
		return "the buyer " + strings.Join(parts, ", ")
	}
	return strings.Join(parts, ", ")
}

// does returns the verb for what the trade's side does, given what the buyer does.
func does(t *trade.Trade, buyers trade.Side) string {
	switch t.Side {
	case "":
		return strings.ToLower(string(buyers)) + "s"
	case trade.Sell:
		return strings.ToLower(string(buyers.Opposite()))
	}
	return strings.ToLower(string(buyers))
}

func inWords(c trade.Contract) string {
	if c.Product == "" {
		return c.Name()
	}
	words := []string{string(c.Product)}
	if c.Flex {
		words = append(words, "flexible")
	}
	expiry := written(c.Expiry)
	if expiry.Day != 0 {
		words = append(words, fmt.Sprint(expiry.Day))
	}
	if c.Expiry != 0 {
		words = append(words, expiry.Month.String(), fmt.Sprint(expiry.Year))
	}
	if c.PutCall != "" {
		words = append(words, c.Strike.String(), strings.ToLower(string(c.PutCall)))
	}
	if c.Version != 0 {
		words = append(words, fmt.Sprint("version ", c.Version))
	}
	return strings.Join(words, " ")
}

func referenceInWords(r *trade.Reference) string {
	text := map[trade.Side]string{trade.Buy: "a purchase of ", trade.Sell: "a sale of ", "": ""}[r.Side]
	if r.Kind == "" {
		text += "a reference"
	} else {
		text += "the " + strings.ReplaceAll(strings.ToLower(string(r.Kind)), "_", " ")
	}
	if r.ISIN != "" {
		text += " " + string(r.ISIN)
	}
	if !r.Nominal.IsZero() {
		text += ", nominal " + grouped(r.Nominal.String())
	}
	if !r.Value.IsZero() {
		text += ", worth " + grouped(r.Value.String())
	}
	if r.Currency != "" {
		text += " in " + string(r.Currency)
	}
	return text
}

// grouped puts commas between thousands.
func grouped(number string) string {
	end := strings.IndexByte(number+".", '.')
	for at := end - 3; at > 0 && number[at-1] != '-'; at -= 3 {
		number = number[:at] + "," + number[at:]
	}
	return number
}
