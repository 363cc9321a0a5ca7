package resolve

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

var demoNow = time.Date(2026, time.December, 15, 11, 0, 0, 0, trade.Frankfurt())

func onDemo() *Resolver { return New(validate.New(refdata.Demo()), nil) }

func onRealMarket(t testing.TB) *Resolver { return New(validate.New(markettest.Snapshot(t)), nil) }

func TestLabelledLinesOnTheRealMarket(t *testing.T) {
	resolver := onRealMarket(t)
	for _, name := range []string{"inputs", "desk", "wordings", "chat", "further", "traps"} {
		t.Run(name, func(t *testing.T) { holdToLabels(t, resolver, markettest.Now, name) })
	}
}

func TestLabelledLinesOnTheDemo(t *testing.T) { holdToLabels(t, onDemo(), demoNow, "demo") }

type labelled struct{ text, want string }

func labelledLines(t testing.TB, name string) (lines []labelled) {
	t.Helper()
	file, err := os.ReadFile("testdata/" + name + ".txt")
	if err != nil {
		t.Fatal(err)
	}
	for row := range strings.Lines(string(file)) {
		if text, want, ok := strings.Cut(strings.TrimSpace(row), " => "); ok {
			lines = append(lines, labelled{text, want})
		}
	}
	if len(lines) == 0 {
		t.Fatalf("%s has no lines", name)
	}
	return lines
}

// holdToLabels takes a label "refused: words" for a refusal whose message has those words.
func holdToLabels(t *testing.T, resolver *Resolver, at time.Time, name string) {
	var right, refused, misread int
	for _, each := range labelledLines(t, name) {
		reading := resolver.Line(each.text, at, table.Options{})
		words, wantsRefusal := strings.CutPrefix(each.want, "refused:")
		switch {
		case reading.Fault != nil && wantsRefusal && strings.Contains(reading.Fault.Message, strings.TrimSpace(words)),
			reading.Fault == nil && legsSorted(notation(&reading.Trade)) == legsSorted(each.want):
			right++
		case reading.Fault != nil:
			refused++
			t.Errorf("%s\nis refused: %s\nwant %s", each.text, reading.Fault.Message, each.want)
		default:
			misread++
			t.Errorf("%s\nis misread as %s\nwant %s", each.text, notation(&reading.Trade), each.want)
		}
		if reading.Fault == nil {
			readsBack(t, resolver, at, &reading.Trade)
		}
	}
	t.Logf("%d as labelled, %d refused, %d misread", right, refused, misread)
}

// readsBack holds a trade to what its own line reads as.
func readsBack(t *testing.T, resolver *Resolver, at time.Time, want *trade.Trade) {
	t.Helper()
	text := line.Format(want)
	again := resolver.Line(text, at, table.Options{})
	// A random price may be another's shorthand, and the read-back then says so.
	if again.Fault != nil || notation(&again.Trade) != notation(want) && !strings.Contains(again.Notes, " is taken as ") {
		t.Errorf("%s\nwritten as %s\nreads as %s, %+v", notation(want), text, notation(&again.Trade), again.Fault)
	}
}

// notation writes a trade as the labels do. It shares no code with the product's read-back.
func notation(t *trade.Trade) string {
	sign := map[trade.Side]string{trade.Buy: "+", trade.Sell: "-"}
	var legs []string
	for _, leg := range t.Legs {
		legs = append(legs, fmt.Sprint(sign[leg.Side], leg.Ratio, " ", contractNotation(leg.Contract)))
		if leg.Price.Valid {
			legs[len(legs)-1] += " =" + leg.Price.String()
		}
	}
	parts := []string{fmt.Sprintf("%s %s @%s %s%s", t.Side, t.Quantity, t.Price, contractNotation(t.Contract),
		strings.Join(legs, ", "))}
	add := func(given bool, format string, args ...any) {
		if given {
			parts = append(parts, fmt.Sprintf(format, args...))
		}
	}
	if h := t.Hedge; h != nil {
		add(true, "hedge %s%s %s @%s", sign[h.Side], h.Quantity, contractNotation(h.Contract), h.Price)
	}
	if s := t.Shares; s != nil {
		add(true, "shares %s%s @%s", sign[s.Side], s.Quantity, s.Price)
	}
	add(t.SharePrice != 0, "share %s", t.SharePrice)
	if t.Market != nil {
		add(true, "mkt %s %s", t.Market.Expiry, t.Market.Last)
	}
	add(t.Type != "", "type %s", t.Type)
	if r := t.Reference; r != nil {
		amount := "nominal " + r.Nominal.String()
		if !r.Value.IsZero() {
			amount = "value " + r.Value.String()
		}
		add(true, "reference %s %s %s %s %s", r.Kind, r.Side, r.ISIN, r.Currency, amount)
	}
	if o := t.Option; o != nil {
		add(true, "option %s", notation(&trade.Trade{Side: o.Side, Quantity: o.Quantity, Contract: o.Contract, Legs: o.Legs}))
	}
	add(t.IndexLevel != 0, "index %s", t.IndexLevel)
	for _, party := range t.Sides {
		add(true, "party %s%s %s", sign[party.Side], party.Quantity, party.Account)
	}
	add(t.ID != "", "id %s", t.ID)
	add(t.Account != "", "account %s", t.Account)
	return strings.Join(strings.Fields(strings.ReplaceAll(strings.Join(parts, "; "), " ;", ";")), " ")
}

func contractNotation(c trade.Contract) string {
	text := fmt.Sprintf("%s %s %s", c.Product, c.Expiry, c.ISIN)
	if c.PutCall != "" || c.Strike != 0 {
		text += fmt.Sprintf(" %.1s%s", c.PutCall, c.Strike)
	}
	if c.Version != 0 {
		text += fmt.Sprint(" v", c.Version)
	}
	if c.Flex {
		text += " flex"
	}
	return strings.TrimSpace(text)
}

// legsSorted makes the order of the legs immaterial.
func legsSorted(label string) string {
	head, tail, _ := strings.Cut(label, ";")
	size, priced, _ := strings.Cut(head, "@")
	price, contracts, _ := strings.Cut(priced, " ")
	legs := strings.Split(contracts, ", ")
	slices.Sort(legs)
	return fmt.Sprint(size, "@", price, legs, tail)
}
