package line

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// ReadBack says a trade in plain words. Legs and hedge are told as the trade's own side does them.
func ReadBack(t *trade.Trade) string {
	var text strings.Builder
	text.Grow(200)
	say := func(words ...string) {
		for _, word := range words {
			text.WriteString(word)
		}
	}
	if t.Type != "" && t.Type != trade.Block {
		say(strings.ReplaceAll(string(t.Type), "_", "-"), ": ")
	}
	say(verbs[t.Side], counted(t.Quantity))
	if len(t.Legs) == 0 {
		say(" ", inWords(t.Contract), " at ", t.Price.String())
	} else {
		say(" at ", t.Price.String(), ": ", legsInWords(t, t.Legs, t.Quantity))
	}
	if h := t.Hedge; h != nil {
		say("; as the hedge, ", does(t, h.Side), " ", counted(h.Quantity), " ", inWords(h.Contract))
		say(" at ", h.Price.String())
	}
	if s := t.Shares; s != nil {
		say("; as the hedge, ", does(t, s.Side), " ", counted(s.Quantity), " shares at ", s.Price.String())
	}
	if o := t.Option; o != nil {
		legs := o.Legs
		if legs == nil {
			legs = []trade.Leg{{Contract: o.Contract, Side: trade.Buy, Ratio: 1}}
		}
		say("; against the options: ", legsInWords(&trade.Trade{Side: o.Side}, legs, o.Quantity))
	}
	switch m := t.Market; {
	case t.SharePrice != 0:
		say("; against shares at ", t.SharePrice.String(), ", which are not checked")
	case m == nil || !m.Last.Valid || t.Shares != nil && t.Shares.Price == m.Last.Price:
	case m.Expiry != 0:
		say("; the market is at ", m.Last.String(), " in ", monthInWords(m.Expiry))
	default:
		say("; the market is at ", m.Last.String())
	}
	if t.IndexLevel != 0 {
		say("; with the index at ", t.IndexLevel.String())
	}
	if t.Reference != nil {
		say("; against ", referenceInWords(t.Reference))
	}
	for _, party := range t.Sides {
		name := cmp.Or(string(party.Account), "an unnamed side")
		say("; ", name, " ", does(&trade.Trade{}, party.Side), " ", counted(party.Quantity))
		say(clearingInWords(party.Clearing))
	}
	if t.Account != "" && len(t.Sides) == 0 {
		say("; for account ", string(t.Account))
	}
	say(clearingInWords(t.Clearing))
	if !t.AgreedAt.IsZero() {
		say("; agreed at ", t.AgreedAt.In(trade.Frankfurt()).Format("15:04 on 2 January"))
	}
	if t.Intended {
		say("; as intended")
	}
	say(".")
	return text.String()
}

var verbs = map[trade.Side]string{trade.Buy: "Buy ", trade.Sell: "Sell "}

func clearingInWords(c trade.Clearing) (text string) {
	if c.Position != "" {
		text += ", to " + strings.ToLower(string(c.Position))
	}
	if c.GiveUp != "" {
		text += ", given up to " + string(c.GiveUp)
	}
	return text
}

func legsInWords(t *trade.Trade, legs []trade.Leg, quantity trade.Quantity) string {
	parts := make([]string, len(legs))
	for i, leg := range legs {
		count := quantity.Decimal().Mul(leg.Ratio.Decimal())
		parts[i] = does(t, leg.Side) + " " + grouped(count.String()) + " " + inWords(leg.Contract)
		if leg.Price.Valid {
			parts[i] += " at " + leg.Price.String()
		}
	}
	if t.Side == "" {
		return "the buyer " + strings.Join(parts, ", ")
	}
	return strings.Join(parts, ", ")
}

func counted(quantity trade.Quantity) string { return grouped(quantity.String()) }

func monthInWords(e trade.Expiry) string {
	expiry := written(e)
	text := expiry.Month.String() + " " + strconv.Itoa(expiry.Year)
	if expiry.Day != 0 {
		return strconv.Itoa(expiry.Day) + " " + text
	}
	return text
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
	if c.Expiry != 0 {
		words = append(words, monthInWords(c.Expiry))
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
