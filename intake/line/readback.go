package line

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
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
		say(" at ", t.Price.String(), ": ", legsInWords(t.Side, t.Legs, t.Quantity))
	}
	if h := t.Hedge; h != nil {
		say("; as the hedge, ", does(t.Side, h.Side), " ", counted(h.Quantity), " ", inWords(h.Contract))
		say(" at ", h.Price.String())
	}
	if s := t.Shares; s != nil {
		say("; as the hedge, ", does(t.Side, s.Side), " ", counted(s.Quantity), " shares at ", s.Price.String())
	}
	if o := t.Option; o != nil {
		say("; against the options: ", legsInWords(o.Side, LegsOf(o.Contract, o.Legs), o.Quantity))
	}
	switch m := t.Market; {
	case t.SharePrice != 0:
		say("; against shares at ", t.SharePrice.String(), ", which are not checked")
	case m != nil && m.Last.Valid && (t.Shares == nil || t.Shares.Price != m.Last.Price):
		say("; the market is at ", seq.Join(" in ", m.Last.String(), monthInWords(m.Expiry)))
	}
	if t.IndexLevel != 0 {
		say("; with the index at ", t.IndexLevel.String())
	}
	if t.Reference != nil {
		say("; against ", referenceInWords(t.Reference))
	}
	for _, party := range t.Sides {
		name := cmp.Or(string(party.Account), "an unnamed side")
		say("; ", name, " ", does("", party.Side), " ", counted(party.Quantity), clearingInWords(party.Clearing))
	}
	if t.Account != "" && len(t.Sides) == 0 {
		say("; for account ", string(t.Account))
	}
	say(clearingInWords(t.Clearing))
	if !t.AgreedAt.IsZero() {
		say("; agreed at ", t.AgreedAt.In(trade.Frankfurt()).Format("15:04 on 2 January"))
	}
	say(seq.If(t.Intended, "; as intended"), ".")
	return text.String()
}

// LegsOf takes a contract without legs for one leg that is bought.
func LegsOf(c trade.Contract, legs []trade.Leg) []trade.Leg {
	if len(legs) > 0 {
		return legs
	}
	return []trade.Leg{{Contract: c, Side: trade.Buy, Ratio: 1}}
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

func legsInWords(own trade.Side, legs []trade.Leg, quantity trade.Quantity) string {
	parts := seq.Map(legs, func(leg trade.Leg) string {
		count := grouped(quantity.Decimal().Mul(leg.Ratio.Decimal()).String())
		return seq.Join(" at ", does(own, leg.Side)+" "+count+" "+inWords(leg.Contract), leg.Price.String())
	})
	return seq.If(own == "", "the buyer ") + strings.Join(parts, ", ")
}

func counted(quantity trade.Quantity) string { return grouped(quantity.String()) }

func monthInWords(e trade.Expiry) string {
	return seq.If(e != 0, e.Date().UTC().Format(seq.If(e.IsDate(), "2 ")+"January 2006"))
}

// does returns the verb for what the trade's side does, given what the buyer does.
func does(own, buyers trade.Side) string {
	if own == trade.Sell {
		buyers = buyers.Opposite()
	}
	return strings.ToLower(string(buyers)) + seq.If(own == "", "s")
}

func inWords(c trade.Contract) string {
	if c.Product == "" {
		return c.Name()
	}
	return seq.Join(" ", string(c.Product), seq.If(c.Flex, "flexible"), monthInWords(c.Expiry),
		seq.If(c.PutCall != "", c.Strike.String()), strings.ToLower(string(c.PutCall)), versionInWords(c))
}

func versionInWords(c trade.Contract) string {
	if c.Version == 0 {
		return ""
	}
	return "version " + strconv.Itoa(int(c.Version))
}

func referenceInWords(r *trade.Reference) string {
	kind := seq.If(r.Kind != "", "the "+strings.ReplaceAll(strings.ToLower(string(r.Kind)), "_", " "))
	text := map[trade.Side]string{trade.Buy: "a purchase of ", trade.Sell: "a sale of "}[r.Side]
	text += seq.Join(" ", cmp.Or(kind, "a reference"), string(r.ISIN))
	text += seq.If(!r.Nominal.IsZero(), ", nominal "+grouped(r.Nominal.String()))
	text += seq.If(!r.Value.IsZero(), ", worth "+grouped(r.Value.String()))
	return seq.Join(" in ", text, string(r.Currency))
}

// grouped puts commas between thousands.
func grouped(number string) string {
	end := strings.IndexByte(number+".", '.')
	for at := end - 3; at > 0 && number[at-1] != '-'; at -= 3 {
		number = number[:at] + "," + number[at:]
	}
	return number
}
