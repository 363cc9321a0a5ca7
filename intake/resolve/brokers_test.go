package resolve_test

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// outcome is what became of a line.
type outcome string

const (
	right   outcome = "right"
	refused outcome = "refused"
	misread outcome = "misread and stopped"
	passed  outcome = "misread and passed"
)

type market struct {
	validator *validate.Validator
	resolver  *resolve.Resolver
}

func realMarket(t testing.TB) market {
	validator := validate.New(markettest.Snapshot(t))
	return market{validator, resolve.New(validator, nil)}
}

// Each line is read as its label says. One that is marked with a ! may be refused, but never misread.
func TestLinesAsBrokersWriteThem(t *testing.T) {
	m := realMarket(t)
	for _, name := range []string{"brokers", "fresh", "second", "single", "third", "unseen", "voices"} {
		file, err := os.ReadFile("testdata/" + name + ".txt")
		if err != nil {
			t.Fatal(err)
		}
		counts := map[outcome]int{}
		for row := range strings.Lines(string(file)) {
			text, label, ok := strings.Cut(strings.TrimSpace(row), " ## ")
			if !ok || text[0] == '#' {
				continue
			}
			label, mayRefuse := strings.CutPrefix(label, "! ")
			got, why := m.judge(strings.ReplaceAll(text, " ⏎ ", "\n"), label)
			counts[got]++
			if got != right && (got != refused || !mayRefuse) {
				t.Errorf("%s\n%s: %s", text, got, why)
			}
		}
		t.Logf("%s: %v", name, counts)
	}
}

// judge reads a text as every door does, and holds it to its label.
func (m market) judge(text, label string) (outcome, string) {
	b, err := blotter.Read("line", strings.NewReader(text), blotter.Options{
		Table: table.Options{MaxBytes: 1 << 16, MaxRows: 20}, Resolver: m.resolver, Now: markettest.Now,
	})
	if err != nil {
		return refused, err.Error()
	}
	worst, why := refused, ""
	for _, row := range b.Rows {
		if row.Fault != nil {
			why += row.Fault.Message
			continue
		}
		verdict := m.validator.Check(row.Trade, nil, markettest.Now)
		why += row.ReadBack
		switch {
		case len(b.Rows) == 1 && means(row.Trade, label):
			return right, ""
		case verdict.Accepted():
			worst = passed
		case worst != passed && !verdict.Has(trade.UnknownProduct):
			worst = misread
		}
	}
	return worst, why
}

var contractFact = regexp.MustCompile(`^[-+]\d+ \w+ \d{4}`)

// means reports whether a trade has just the label's contracts, its other facts and its price.
func means(t *trade.Trade, label string) bool {
	label, price, _ := strings.Cut(label, " @")
	wanted, has := strings.Split(label, "; "), facts(t)
	for _, fact := range has {
		if contractFact.MatchString(fact) && !slices.Contains(wanted, fact) {
			return false
		}
	}
	lacks := func(fact string) bool { return !slices.Contains(has, fact) }
	// A 1x1.5 is entered as a 2x3, at twice the price.
	written := trade.MustPrice(price)
	return !slices.ContainsFunc(wanted, lacks) &&
		(t.Price == written || len(t.Legs) > 0 && t.Legs[0].Ratio == 2 && t.Legs[1].Ratio == 3 && t.Price == 2*written)
}

// facts shares no code with the product's read-back.
func facts(t *trade.Trade) (all []string) {
	add := func(format string, args ...any) { all = append(all, fmt.Sprintf(format, args...)) }
	own := func(side trade.Side, count trade.Quantity) trade.Quantity {
		if (side == trade.Sell) != (t.Side == trade.Sell) {
			return -count
		}
		return count
	}
	contract := func(count trade.Quantity, c trade.Contract) { all = append(all, fact(count, c)) }
	if len(t.Legs) == 0 {
		contract(own(trade.Buy, t.Quantity), t.Contract)
	}
	for _, leg := range t.Legs {
		contract(own(leg.Side, leg.Ratio*t.Quantity), leg.Contract)
	}
	if h := t.Hedge; h != nil {
		contract(own(h.Side, h.Quantity), h.Contract)
		add("level %s", h.Price)
	}
	if s := t.Shares; s != nil {
		add("%+d shares", own(s.Side, s.Quantity))
	}
	add("level %s", cmp.Or(t.Market, &trade.Market{}).Last)
	for _, party := range append(t.Sides, trade.Party{Account: t.Account, Clearing: t.Clearing}) {
		add("%ser %s %d", strings.ToLower(string(party.Side)), party.Account, party.Quantity)
		add("account %s", party.Account)
		add("give_up %s", party.GiveUp)
		add("position %s", party.Position)
	}
	add("type %s", t.Type)
	add("agreed %s", t.AgreedAt.Format("15:04"))
	return all
}

func fact(count trade.Quantity, c trade.Contract) string {
	year, month := c.Expiry.Month()
	text := fmt.Sprintf("%+d %s %02d%02d", count, c.Product, year%100, month)
	if c.PutCall != "" {
		text += fmt.Sprintf(" %s%.1s", c.Strike, c.PutCall)
	}
	return text
}

// Without the market, a product such as P301 or FOR could be taken for the words of a further leg.
func TestWholeTradesOnLinesThatFollowEachOtherStayApart(t *testing.T) {
	codes := markettest.Snapshot(t).Codes()
	for _, form := range []string{"sell 118 %s Apr16 @ 12.5", "%s Apr16 12 C 118 @ 1.5", "-118 %s Apr16 12/14 cs @ 1.5"} {
		var lines []line.Record
		for i, code := range codes {
			lines = append(lines, line.Record{Line: i, Text: fmt.Sprintf(form, code)})
		}
		for _, each := range line.Join(lines) {
			if each != lines[each.Line] {
				t.Errorf("%.100s", each.Text)
			}
		}
	}
}
