package blotter

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quickfixgo/quickfix"

	"github.com/tesgate/tesgate/internal/seq"
)

// fixGroup is a repeating group: its count's tag, and each member as "tag=value tag=value".
type fixGroup struct {
	count   quickfix.Tag
	members []string
}

func sides(members ...string) fixGroup { return fixGroup{552, members} }
func legs(members ...string) fixGroup  { return fixGroup{555, members} }

func eachFIXField(text string, use func(quickfix.Tag, string)) {
	for word := range strings.FieldsSeq(text) {
		number, value, _ := strings.Cut(word, "=")
		tag, _ := strconv.Atoi(number)
		use(quickfix.Tag(tag), value)
	}
}

// fixMessage has quickfixgo write a message: its order of fields, its groups, its length and its checksum.
func fixMessage(messageType, fields string, groups ...fixGroup) string {
	m := quickfix.NewMessage()
	eachFIXField("8=FIX.4.4 34=7 49=XEUR 56=DESK 52=20261215-12:00:00 35="+messageType, func(tag quickfix.Tag, value string) {
		m.Header.SetString(tag, value)
	})
	eachFIXField(fields, func(tag quickfix.Tag, value string) {
		if tag.IsHeader() {
			m.Header.SetString(tag, value)
		} else {
			m.Body.SetString(tag, value)
		}
	})
	for _, g := range groups {
		var order []quickfix.Tag
		var template quickfix.GroupTemplate
		eachFIXField(strings.Join(g.members, " "), func(tag quickfix.Tag, _ string) {
			if !slices.Contains(order, tag) {
				order = append(order, tag)
				template = append(template, quickfix.GroupElement(tag))
			}
		})
		group := quickfix.NewRepeatingGroup(g.count, template)
		for _, member := range g.members {
			added := group.Add()
			eachFIXField(member, func(tag quickfix.Tag, value string) { added.SetString(tag, value) })
		}
		m.Body.SetGroup(group)
	}
	return m.String()
}

func tradeReport(fields string, groups ...fixGroup) string {
	return fixMessage("AE", fields, groups...)
}

const (
	fixFuture = "55=FESX 200=202703 31=5801.5 32=2000 "
	fixCall   = "600=OESX 610=202703 1358=1 "
)

var fixBlock = with(future, `"type":"BLOCK"`)

func TestTradeCaptureReports(t *testing.T) {
	const call = `"product":"OESX","expiry":"2027-03","put_call":"C"`
	const hedged = `{"type":"BLOCK","price":185,"quantity":2000,"legs":[{` + call + `,"strike":5800,"side":"BUY","ratio":1}],
		"hedge":{"product":"FESX","expiry":"2027-03","side":"SELL","quantity":560,"price":5800}}`
	const hedgeLeg = "600=FESX 610=202703 624=2 637=5800 "
	for name, c := range map[string]struct{ message, want string }{
		"a future with one side": {
			tradeReport(fixFuture+"571=T-1 828=1 1003=77 60=20261215-10:05:08.250", sides("54=2 1=ACME")),
			with(fixBlock, `"id":"T-1","tes_id":"77","side":"SELL","account":"ACME","at":"2026-12-15T11:05:08.25+01:00"`),
		},
		"a put": {
			tradeReport("55=OESX 200=202703 201=0 202=5800.00 31=185 32=1500.0"),
			`{"type":"BLOCK","product":"OESX","expiry":"2027-03","put_call":"P","strike":5800,"quantity":1500,"price":185}`,
		},
		"a call by its CFI code":  {tradeReport("55=OESX 200=202703 461=OCEICS 202=5800 31=185 32=1500"), with(option, `"type":"BLOCK"`)},
		"a future's delivery day": {tradeReport(fixFuture + "541=20270322"), fixBlock},
		"a flexible future": {
			tradeReport(fixFuture + "541=20270310 1227=10"),
			`{"type":"BLOCK","product":"FESX","expiry":"2027-03-10","flex":true,"quantity":2000,"price":5801.5}`,
		},
		"an ISIN":           {tradeReport("55=[N/A] 48=DE0009652644 22=4 31=1 32=5"), `{"type":"BLOCK","isin":"DE0009652644","quantity":5,"price":1}`},
		"a vendor's symbol": {tradeReport("55=VGH7 31=5801.5 32=2000"), fixBlock},
		"Eurex's dialect": {
			tradeReport("55=FESX 48=4711 22=M 31=5801.5 32=2000 828=1006 1003=9 2489=555 30060=1797329108000000000",
				sides("54=1 1009=2000 453=1 448=A1 447=D 452=24")),
			`{"type":"ENLIGHT","product":"FESX","instrument_id":4711,"quantity":2000,"price":5801.5,"side":"BUY","account":"A1",
			"tes_id":"555","at":"2026-12-15T11:05:08+01:00"}`,
		},
		"an EFP":      {tradeReport(fixFuture + "828=1002"), with(future, `"type":"EFP_I"`)},
		"a TAM trade": {tradeReport(fixFuture + "828=1004 810=5790"), with(future, `"type":"TAM","index_level":5790`)},
		"three sides": {
			tradeReport(fixFuture, sides("54=1 1=A 1009=1200", "54=1 1=B 1009=800", "54=2 1=C")),
			with(fixBlock, `"sides":[{"side":"BUY","account":"A","quantity":1200},{"side":"BUY","account":"B","quantity":800},
			{"side":"SELL","account":"C","quantity":2000}]`),
		},
		"our side alone, in two accounts": {
			tradeReport(fixFuture, sides("54=2 1=A 1009=1200", "54=2 1=B 1009=800")),
			with(fixBlock, `"sides":[{"side":"SELL","account":"A","quantity":1200},{"side":"SELL","account":"B","quantity":800},
			{"side":"BUY","quantity":2000}]`),
		},
		"a ratio spread": {
			tradeReport("55=OESX 31=-15 32=1000", legs(fixCall+"612=5800 624=1 623=1", fixCall+"612=6000 624=2 623=2"), sides("54=2")),
			`{"type":"BLOCK","side":"SELL","price":-15,"quantity":1000,"legs":[{` + call + `,"strike":5800,"side":"BUY","ratio":1},
			{` + call + `,"strike":6000,"side":"SELL","ratio":2}]}`,
		},
		"a hedge by its quantity": {tradeReport("31=185 32=2000", legs(fixCall+"612=5800 624=1", hedgeLeg+"687=560")), hedged},
		"a hedge by its delta":    {tradeReport("31=185 32=2000", legs(fixCall+"612=5800 624=1", hedgeLeg+"623=0.28")), hedged},
		"a hedge in T7's ratios":  {tradeReport("31=185 32=20", legs(fixCall+"612=5800 624=1 623=100", hedgeLeg+"623=28")), hedged},

		"an EFP of no kind":    {tradeReport(fixFuture + "828=2"), "line 1: TrdType (828) 2 does not say which EFP"},
		"an OTC trade":         {tradeReport(fixFuture + "828=54"), `line 1: TrdType (828) "54" is no TES trade type`},
		"a cross":              {tradeReport(fixFuture, sides("54=8")), `line 1: a Side (54) of "8"`},
		"buyers without sizes": {tradeReport(fixFuture, sides("54=1", "54=1", "54=2")), "line 1: several sides buy"},
		"a wrong count":        {tradeReport(fixFuture + "552=2"), `line 1: tag 552 counts "2" members, but its group has 0`},
		"a local time":         {tradeReport(fixFuture + "60=11:05"), "line 1: TransactTime (60)"},
		"no price":             {tradeReport("55=FESX 200=202703 32=2000"), "line 1: price is missing"},
		"a leg alone":          {tradeReport(fixFuture+"442=2 2489=1", sides("54=1")), "line 1: this reports one leg"},
	} {
		t.Run(name, func(t *testing.T) { wantTrades(t, c.message, c.want) })
	}
}

func TestALogReadsLikeItsMessages(t *testing.T) {
	report := tradeReport(fixFuture + "58=a|b")
	heartbeat := fixMessage("0", "")
	for name, delimiter := range map[string]string{"SOH": "\x01", "bars": "|", "cat -v": "^A", "spaced bars": " | "} {
		t.Run(name, func(t *testing.T) {
			log := "[11:00:00] logon\r\n20261215-10:00:00.000 : " + heartbeat + "\r\n" +
				"2026-12-15 11:05:08,123 INFO <FIX.4.4:DESK->XEUR, incoming> (" + report + ")\r\n" + heartbeat + report
			b := mustRead(t, strings.ReplaceAll(log, "\x01", delimiter))
			wantRows(t, b, name, fixBlock, fixBlock)
			if b.Rows[0].Line != 3 || b.Rows[1].Line != 4 {
				t.Errorf("lines %d and %d", b.Rows[0].Line, b.Rows[1].Line)
			}
			wantNote(t, b, SkippedMessages, "Skipped 2 FIX messages of other types than 35=AE (2 of 35=0)")
		})
	}
}

func TestAChecksumCountsTheBytesAsSent(t *testing.T) {
	wantTrades(t, tradeReport(fixFuture, sides("54=1 1=M\xfcller")), with(fixBlock, `"side":"BUY","account":"Müller"`))
}

func TestDamagedMessagesAreNamed(t *testing.T) {
	report := tradeReport(fixFuture + "571=A")
	log := strings.Join([]string{
		strings.Replace(report, "32=2000", "32=9000", 1),
		report[:len(report)/2],
		report[len("8=FIX.4.4"):],
		strings.Replace(fixMessage("D", "11=X"), "11=X", "11=Y", 1),
		report,
		strings.Replace(tradeReport("487=1 572=A"), "34=7", "34=8", 1),
	}, "\n")
	b := mustRead(t, log)
	wantRows(t, b, "the log", "line 1: the FIX checksum (10) is", "line 2: the FIX message has no CheckSum",
		"line 3: the FIX message has no BeginString", "line 5: line 6 may cancel", "line 6: the FIX checksum")
	wantNote(t, b, SkippedMessages, "a bad checksum or a missing end is in line 4")
}

func TestATradeCountsAsItEnded(t *testing.T) {
	first := tradeReport(fixFuture+"571=A 1003=7", sides("54=1"))
	other := tradeReport(fixFuture+"571=B 1003=8", sides("54=1"))
	const smaller = "55=FESX 200=202703 31=5801.5 32=1000 "
	for name, c := range map[string]struct {
		log  []string
		want string
	}{
		"cancelled by reference":      {[]string{first, other, tradeReport(fixFuture + "571=C 572=A 487=1")}, "B:2000"},
		"cancelled by trade id":       {[]string{first, other, tradeReport("571=C 1003=7 856=6")}, "B:2000"},
		"broken by T7":                {[]string{first, other, tradeReport(fixFuture+"571=C 1003=9 1126=7 856=7", sides("54=2"))}, "B:2000"},
		"reversed":                    {[]string{first, other, tradeReport(fixFuture + "571=C 1126=7 700=Y")}, "B:2000"},
		"cancelled by ExecType":       {[]string{first, other, tradeReport("571=C 572=A 150=H")}, "B:2000"},
		"a cancel of an unknown one":  {[]string{other, tradeReport(fixFuture + "571=C 572=A 487=1")}, "B:2000"},
		"replaced":                    {[]string{first, tradeReport(smaller + "571=C 572=A 487=2")}, "C:1000"},
		"replaced by T7":              {[]string{first, tradeReport(smaller + "571=C 1003=9 1126=7 856=5")}, "C:1000"},
		"replaced, then cancelled":    {[]string{first, tradeReport(smaller + "571=C 572=A 487=2"), other, tradeReport("572=C 487=1")}, "B:2000"},
		"replaced twice by first id":  {[]string{first, tradeReport(fixFuture + "571=C 572=A 487=2"), tradeReport(smaller + "571=D 572=A 487=2")}, "D:1000"},
		"a replace of an unknown one": {[]string{tradeReport(smaller + "571=C 572=A 487=2")}, "C:1000 replacing A"},
		"sent again":                  {[]string{first, tradeReport(fixFuture+"571=A 1003=7 43=Y", sides("54=1"))}, "A:2000"},
		"sent again, but not before":  {[]string{first, tradeReport(fixFuture + "571=B 43=Y")}, "A:2000 B:2000"},
		"the clearer's copy":          {[]string{tradeReport(fixFuture + "571=A 1003=7 830=1"), tradeReport(fixFuture + "571=B 1003=7 830=2")}, "A:2000"},
		"ids of 0":                    {[]string{tradeReport(fixFuture + "571=A 880=0"), tradeReport("571=C 572=X 880=0 487=1")}, "A:2000"},
		"a strategy and its legs": {[]string{
			tradeReport("571=A 442=3 880=5 31=1 32=2000", legs(fixCall+"612=5800 624=1", fixCall+"612=5900 624=2")),
			tradeReport("55=OESX 48=1 31=2 32=2000 571=B 442=2 880=5", sides("54=1")),
			tradeReport("55=OESX 48=2 31=1 32=2000 571=C 442=2 880=5", sides("54=2")),
		}, "A:2000"},
		"pending":                {[]string{first, tradeReport(fixFuture + "571=B 150=A"), tradeReport(fixFuture + "571=C 856=11")}, "A:2000"},
		"a pending cancellation": {[]string{first, tradeReport("571=C 572=A 487=1 939=5")}, "A:2000"},
		"a pending correction":   {[]string{first, tradeReport(smaller + "571=C 1003=7 150=E")}, "A:2000"},
		"terminated":             {[]string{first, other, tradeReport(fixFuture + "571=C 572=A 939=7")}, "B:2000"},
		"an order book trade":    {[]string{first, tradeReport(fixFuture + "571=B 828=0")}, "A:2000"},
		"one of two sides cancelled": {
			[]string{first, tradeReport(fixFuture+"571=B 1003=7", sides("54=2")), tradeReport("571=C 1003=7 487=1", sides("54=1"))}, "B:2000",
		},
		"both sides cancelled": {
			[]string{first, tradeReport(fixFuture+"571=B 1003=7", sides("54=2")), other, tradeReport("571=C 1003=7 487=1", sides("54=1")),
				tradeReport("571=D 1003=7 487=1", sides("54=2"))}, "B:2000",
		},
	} {
		t.Run(name, func(t *testing.T) {
			var got []string
			for _, r := range mustRead(t, strings.Join(c.log, "\n")).Rows {
				got = append(got, r.ID+":"+r.Trade.Quantity.String()+seq.If(r.Trade.Replaces != "", " replacing "+r.Trade.Replaces))
			}
			if strings.Join(got, " ") != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestALogOfCancellationsSaysSo(t *testing.T) {
	b := mustRead(t, tradeReport(fixFuture+"571=A 2489=55")+"\n"+tradeReport("572=A 487=1")+"\n"+tradeReport("2489=56 856=7"))
	if len(b.Rows) != 0 {
		t.Errorf("%d rows", len(b.Rows))
	}
	wantNote(t, b, CancelledReports, `line 2 cancels line 1, line 3 cancels a report that is not in the log (TES id "56")`)
	_, err := Read("f", strings.NewReader(fixMessage("8", "17=1")), testOptions())
	if err == nil || !strings.Contains(err.Error(), "it holds no trades. Skipped 1 FIX message") {
		t.Errorf("got %v", err)
	}
}

func TestT7sReportsOfLegsAreOneStrategy(t *testing.T) {
	const part = "22=M 442=2 2489=5 28586=2 28587=4 828=1 "
	log := tradeReport(part+"571=A 55=OESX 48=11 31=185 32=2000", sides("54=2 1=ACME")) +
		tradeReport(part+"571=B 55=OESX 48=12 31=60 32=4000", sides("54=1 1=ACME")) +
		tradeReport(part+"571=C 55=FESX 48=13 31=5800 32=300", sides("54=1 1=ACME"))
	wantTrades(t, log, `{"id":"A","tes_id":"5","type":"BLOCK","side":"SELL","account":"ACME","quantity":2000,"price":65,"legs":[
		{"product":"OESX","instrument_id":11,"side":"BUY","ratio":1,"price":185},
		{"product":"OESX","instrument_id":12,"side":"SELL","ratio":2,"price":60}],
		"hedge":{"product":"FESX","instrument_id":13,"side":"SELL","quantity":300,"price":5800}}`)
}

func FuzzFIX(f *testing.F) {
	f.Add(fixFuture+"571=A 442=2 2489=1", "54=1 1=A", fixCall+"612=1 624=1 623=2")
	f.Add("31=1 32=5 487=2 572=A", "54=2 78=1 79=A 80=5", "600=FESX 610=202703 624=2 687=3")
	f.Fuzz(func(t *testing.T, fields, side, leg string) {
		log := tradeReport(fields, sides(side), legs(leg, fixCall)) + tradeReport(fields, sides(side))
		b, err := Read("f", strings.NewReader(log), testOptions())
		for i := 0; err == nil && i < len(b.Rows); i++ {
			if r := b.Rows[i]; (r.Trade == nil) == (r.Fault == nil) {
				t.Errorf("trade %v and fault %v", r.Trade, r.Fault)
			}
		}
	})
}
