package service_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/trade"
)

// fill is what one side traded in one contract of March 2027.
type fill struct {
	product         string
	strike          int
	sells           bool
	quantity, price int
}

// deal is a trade at Eurex, with each version that it has had.
type deal struct {
	tesID, second     int
	account           string
	versions          [][]fill
	busted, yesterday bool
}

// randomDay numbers each product's trades from 1, as T7 does, and those of the day before too.
func randomDay(r *rand.Rand) (deals []deal) {
	numbers := map[string]int{}
	for i := range 4 + r.IntN(20) {
		d := deal{second: 5 * i, account: []string{"ACME", "BOREAS"}[r.IntN(2)], busted: r.IntN(4) == 0}
		d.yesterday = r.IntN(6) == 0
		sells, quantity := r.IntN(2) == 0, 3000+100*r.IntN(2)
		call := fill{"OESX", 5800, sells, quantity, 220}
		fills := [][]fill{
			{{"FESX", 0, sells, quantity, 5800}},
			{{"FGBL", 0, sells, quantity, 131}},
			{call},
			{call, {"OESX", 6000, !sells, 2 * quantity, 130}},
			{call, {"FESX", 0, !sells, quantity / 2, 5800}},
		}[r.IntN(5)]
		key := fmt.Sprint(fills[0].product, d.yesterday)
		numbers[key]++
		d.tesID = numbers[key]
		for range 1 + max(r.IntN(5)-2, 0) {
			d.versions = append(d.versions, fills)
			fills = slices.Clone(fills)
			for i := range fills {
				fills[i].quantity *= 2
			}
		}
		deals = append(deals, d)
	}
	return deals
}

// asEarlier returns the deals as they stood before their busts, each in one of its versions.
func asEarlier(r *rand.Rand, deals []deal) []deal {
	deals = slices.Clone(deals)
	for i := range deals {
		deals[i].versions = deals[i].versions[:1+r.IntN(len(deals[i].versions))]
		deals[i].busted = false
	}
	return deals
}

func choose[T any](holds bool, yes, no T) T {
	if holds {
		return yes
	}
	return no
}

// events are the versions of a deal and then its bust, which repeats the last.
func (d deal) events() [][]fill {
	return choose(d.busted, append(slices.Clone(d.versions), d.versions[len(d.versions)-1]), d.versions)
}

func asExtract(r *rand.Rand, deals []deal) string {
	var rows []string
	for _, d := range deals {
		for version, fills := range d.events() {
			action := choose(version == 0, "Trade", choose(version == len(d.versions), "Cancel", "Amend"))
			for _, f := range fills {
				row := fmt.Sprintf("%0*d;%s;%s;%s;Mar27;%s;%d;%d;%s;%d.12.2026;%02d:%02d:%02d", r.IntN(8), d.tesID,
					choose(r.IntN(2) == 0, d.account, strings.ToLower(d.account)), choose(f.sells, "S", "B"), f.product,
					choose(f.strike == 0, ";", fmt.Sprint("C;", f.strike)), f.quantity, f.price, action,
					choose(d.yesterday, 14, 15), 8, 10*version+d.second/60, d.second%60)
				rows = append(rows, slices.Repeat([]string{row}, 1+r.IntN(4)/3)...)
			}
		}
	}
	r.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	return "TES ID;Account;B/S;Product;Expiry;C/P;Strike;Qty;Price;Transaction Type;Trade Date;Time (UTC)\n" +
		strings.Join(rows, "\n") + "\n"
}

func sealed(body string) string {
	body = strings.ReplaceAll(body+" ", " ", "\x01")
	message := fmt.Sprintf("8=FIX.4.4\x019=%d\x01%s", len(body), body)
	var sum byte
	for _, c := range []byte(message) {
		sum += c
	}
	return fmt.Sprintf("%s10=%03d\x01", message, sum)
}

func asLog(r *rand.Rand, deals []deal) string {
	var messages []string
	sequence := map[bool]int{}
	for _, d := range deals {
		day := choose(d.yesterday, "20261214", "20261215")
		earlier := map[int]int{}
		byTradeID := r.IntN(2) == 0
		for version, fills := range d.events() {
			for leg, f := range fills {
				sequence[d.yesterday]++
				number := sequence[d.yesterday]
				body := fmt.Sprintf("571=R%d 1003=%d 2489=%d 828=1 55=%s 200=202703 32=%d 31=%d 75=%s 60=%[7]s-08:%02d:%02d",
					number, number, d.tesID, f.product, f.quantity, f.price, day, d.second/60, d.second%60)
				body += choose(f.strike == 0, "", fmt.Sprint(" 201=1 202=", f.strike))
				body += choose(len(fills) == 1, "", " 442=2 748=2")
				if version > 0 {
					body += choose(version == len(d.versions), " 487=1", " 487=2")
					body += fmt.Sprint(choose(byTradeID, " 1126=", " 572=R"), earlier[leg])
				}
				earlier[leg] = number
				body += fmt.Sprintf(" 552=1 54=%d 1=%s", choose(f.sells, 2, 1), d.account)
				head := fmt.Sprintf("35=AE 49=XEUR 56=DESK 34=%d ", number)
				sent := fmt.Sprintf("%s-09:%02d:%02d ", day, number/60, number%60)
				// A message comes once, or only as a resend, or both.
				luck := r.IntN(4)
				if luck != 0 {
					messages = append(messages, sealed(head+"52="+sent+body))
				}
				if luck <= 1 {
					messages = append(messages, sealed(head+"52=20261215-09:59:59 43=Y 122="+sent+body))
				}
			}
		}
	}
	r.Shuffle(len(messages), func(i, j int) { messages[i], messages[j] = messages[j], messages[i] })
	return strings.Join(messages, "\n")
}

func truthOf(deals []deal) map[string]int {
	truth := map[string]int{}
	for _, d := range deals {
		if !d.busted && !d.yesterday {
			var parts []string
			for _, f := range d.versions[len(d.versions)-1] {
				parts = append(parts, fmt.Sprint(f.product, f.strike, choose(f.sells, -f.quantity, f.quantity)))
			}
			slices.Sort(parts)
			truth[fmt.Sprintf("%d %s %s %s", d.tesID, d.account, trade.Confirmed, parts)]++
		}
	}
	return truth
}

// booked reads the journal back in the form of truthOf.
func (d riskDesk) booked() map[string]int {
	day := trade.DayOf(d.call.Now)
	trades, err := daybook.Collect(daybook.Trades(daybook.Of(d.t.Context(), d.Book), day, day))
	if err != nil {
		d.t.Fatal(err)
	}
	booked := map[string]int{}
	for _, held := range trades {
		// The day book reads archives too, so it follows a trade's life apart from the limits.
		r, err := d.Book.Reservation(d.call, held.ID)
		if err != nil || r.State != held.State || r.TESID != held.TESID || r.Entry != held.Entry || r.Breach != held.Breach {
			d.t.Fatalf("the day book has %+v, and the limits %+v, %v", held, r, err)
		}
		t := held.Trade
		var parts []string
		add := func(c trade.Contract, side trade.Side, quantity trade.Quantity) {
			signed := choose((side == trade.Sell) != (t.Side == trade.Sell), -quantity, quantity)
			parts = append(parts, fmt.Sprint(string(c.Product), c.Strike.Decimal().IntPart(), int(signed)))
		}
		if t.Legs == nil {
			add(t.Contract, trade.Buy, t.Quantity)
		}
		for _, leg := range t.Legs {
			add(leg.Contract, leg.Side, leg.Ratio*t.Quantity)
		}
		if t.Hedge != nil {
			add(t.Hedge.Contract, t.Hedge.Side, t.Hedge.Quantity)
		}
		slices.Sort(parts)
		if held.State != trade.Released {
			booked[fmt.Sprintf("%s %s %s %s", held.TESID, t.Account, held.State, parts)]++
		}
	}
	return booked
}

func (d riskDesk) entries() int64 {
	days, err := d.Book.Days()
	if err != nil {
		d.t.Fatal(err)
	}
	return days[len(days)-1].Entries
}

func TestADaysTrueTradesReconcileToExactlyThose(t *testing.T) {
	for seed := range uint64(choose(testing.Short(), 20, 160)) {
		r := rand.New(rand.NewPCG(seed, 22))
		deals := randomDay(r)
		write := choose(seed%2 == 0, asExtract, asLog)
		d := newRiskDesk(t, demoMarket, demoMorning.Add(time.Hour))
		for i, deal := range deals {
			f := deal.versions[0][0]
			if len(deal.versions) == 1 && !deal.busted && !deal.yesterday && f.product == "FESX" && r.IntN(2) == 0 {
				d.reserve(fmt.Sprintf(`{"id":"T-%d","account":%q,"side":%q,"product":"FESX","expiry":"2027-03",
					"quantity":%d,"price":5800}`, i, deal.account, choose(f.sells, "SELL", "BUY"), f.quantity))
			}
		}
		if r.IntN(2) == 0 {
			d.apply(write(r, asEarlier(r, deals)))
		}
		file := write(r, deals)
		report := d.apply(file)
		if got, want := d.booked(), truthOf(deals); !maps.Equal(got, want) {
			t.Fatalf("seed %d:\ngot  %v\nwant %v\n%s\n%s", seed, got, want, textOf(report), strings.ReplaceAll(file, "\x01", " "))
		}
		before := d.entries()
		again := d.apply(write(r, deals))
		if d.entries() != before || !again.Agrees && len(again.Matched) > 0 {
			t.Fatalf("seed %d: applied again:\n%s", seed, textOf(again))
		}
		if late := d.apply(write(r, asEarlier(r, deals))); d.entries() != before {
			t.Fatalf("seed %d: an earlier file, applied last:\n%s", seed, textOf(late))
		}
	}
}
