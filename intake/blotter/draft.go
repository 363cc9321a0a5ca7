package blotter

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// draft is a trade in the making: the text of each field by its path.
type draft map[string]string

var (
	// sideWords and typeWords are what desks and extracts write, beyond what a trade takes, by table.Key.
	sideWords = map[string]trade.Side{
		"buys": trade.Buy, "bought": trade.Buy, "bot": trade.Buy, "kauf": trade.Buy,
		"buytoopen": trade.Buy, "buytoclose": trade.Buy, "buytocover": trade.Buy, "bto": trade.Buy, "btc": trade.Buy,
		"sells": trade.Sell, "sold": trade.Sell, "sld": trade.Sell, "verkauf": trade.Sell, "sellshort": trade.Sell,
		"selltoopen": trade.Sell, "selltoclose": trade.Sell, "sto": trade.Sell, "stc": trade.Sell,
	}
	typeWords = map[string]trade.Type{
		"blocktrade": trade.Block, "blockqtpip": trade.QTPIP, "qtpipblocktrade": trade.QTPIP, "1006": trade.EnLight,
		"efpf": trade.EFPF, "efpfin": trade.EFPF, "efpfintrade": trade.EFPF,
		"efpi": trade.EFPI, "efpidx": trade.EFPI, "efpindex": trade.EFPI, "efpindextrade": trade.EFPI,
		"efstrade": trade.EFS, "volatrade": trade.Vola, "blocktam": trade.TAM, "tradeatmarket": trade.TAM,
	}
	signs = map[byte]trade.Side{'-': trade.Sell, '+': trade.Buy}
	// noValue is what stands in a cell that does not apply, such as a future's strike.
	noValue = []string{"-", "–", "n/a", "nan", "nat", "null"}
	noRight = []string{"f", "fut", "future"}

	// shownNumber is a whole number as a spreadsheet or pandas may show it: 1,071, 1071.0 or '1071.
	shownNumber = regexp.MustCompile(`^'?(\d+|\d{1,3}(?:[,.' ]\d{3})+)(?:[.,]00?)?$`)
	groupMarks  = strings.NewReplacer(",", "", ".", "", "'", "", " ", "")
	// roundedNumber is what a spreadsheet makes of a long number.
	roundedNumber = regexp.MustCompile(`^\d[.,]\d+E\+\d\d$`)
)

// set keeps a cell's canonical text, unless it says nothing.
func (d draft) set(c table.Column, text string) {
	_, name := cutPath(c.Name)
	among := func(words []string) bool {
		isFigure := '0' <= text[0] && text[0] <= '9'
		return !isFigure && slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(word, text) })
	}
	number, percent := strings.CutSuffix(text, "%")
	switch {
	case text == "",
		(c.Kind != table.Text || name == "put_call" || name == "isin") && among(noValue),
		name == "put_call" && among(noRight),
		c.Kind == table.Bool && text == "false":
		return
	case (name == "tes_id" || name == "type") && strings.ContainsAny(text, ".,' ") && shownNumber.MatchString(text):
		text = groupMarks.Replace(shownNumber.FindStringSubmatch(text)[1])
	case name == "side":
		text = cmp.Or(string(sideOf(text)), text)
	case name == "type":
		text = cmp.Or(string(typeWords[table.Key(text)]), text)
	case percent && strings.HasSuffix(name, "_percent"):
		text = number
	case percent && name == "delta":
		if p, err := trade.ParsePrice(number); err == nil {
			text = p.Decimal().Shift(-2).String()
		}
	}
	d[c.Name] = text
}

// sideOf is empty for what is no side.
func sideOf(text string) trade.Side {
	if side, err := trade.ParseSide(text); err == nil {
		return side
	}
	return sideWords[table.Key(text)]
}

// complete makes the row's trade of its draft. A trade that the row has already stays, unless it had a symbol.
func (b *Blotter) complete(r *Row, d draft) {
	r.ID = d["id"]
	resolved := b.settle(r, d)
	if r.Fault == nil && (r.Trade == nil || resolved) {
		r.parseWithParties(d)
	}
	switch {
	case r.Fault != nil:
		r.Fields = maps.Clone(d)
	case resolved:
		r.ReadBack = line.ReadBack(r.Trade)
	}
}

// settle works out what takes several cells, up to the first fault. It reports whether a contract was looked up.
func (b *Blotter) settle(r *Row, d draft) (resolved bool) {
	if r.Fault == nil {
		r.fail(cmp.Or(b.joinInstant(d, "at"), b.joinInstant(d, "agreed_at")))
	}
	if r.Fault != nil {
		return false
	}
	var fault *trade.Reason
	contracts := make([]string, 0, 4)
	for path, text := range d {
		var found *trade.Reason
		switch prefix, name := cutPath(path); name {
		case "quantity", "ratio":
			found = d.takeSign(path, prefix+"side")
		case "strike":
			if d[prefix+"put_call"] == "" && strings.Trim(text, "0.") == "" {
				delete(d, path)
			}
		case "product", "isin":
			contracts = append(contracts, prefix)
		case "id", "tes_id", "account":
			if strings.Contains(text, "E+") && roundedNumber.MatchString(text) {
				found = d.fault(path, "is what a spreadsheet left of a long number: format the column as text")
			}
		}
		// The same fault is named whatever the order of the map.
		if found != nil && (fault == nil || found.Field < fault.Field) {
			fault = found
		}
	}
	r.fail(fault)
	slices.Sort(contracts)
	for _, prefix := range slices.Compact(contracts) {
		if r.Fault == nil && b.resolveContract(r, d, prefix) {
			resolved = true
		}
	}
	return resolved
}

func (d draft) fault(path, problem string) *trade.Reason { return faultIn(path, d[path], problem) }

func faultIn(path, text, problem string) *trade.Reason {
	actual := fmt.Sprintf("%.60s", text)
	return &trade.Reason{Field: path, Actual: actual, Message: fmt.Sprintf("%s %q %s", path, actual, problem)}
}

// joinInstant puts a date and a time together. In a sheet with no column of dates, a time is on the day of the check.
func (b *Blotter) joinInstant(d draft, path string) *trade.Reason {
	clock := d[path+clockSuffix]
	first := cmp.Or(d[path], clock)
	if first == "" {
		return nil
	}
	second := seq.If(d[path] != "", clock)
	delete(d, path+clockSuffix)
	d[path] = first
	if second == "" && len(first) > len(time.DateOnly) && first[len(time.DateOnly)] == 'T' {
		return nil
	}
	if second == "" {
		hasDay, hasClock := table.InstantParts(first)
		if hasDay || !hasClock || b.has(path+clockSuffix) {
			return nil
		}
		second = trade.DayOf(b.options.Now).String()
	}
	joined, ok := table.JoinInstant(first, second)
	if !ok {
		return d.fault(path, fmt.Sprintf("and %.40q are not a date and a time", second))
	}
	d[path] = joined
	return nil
}

// takeSign reads -2000 as a sale of 2,000, as brokers' statements write it.
func (d draft) takeSign(path, sidePath string) *trade.Reason {
	text := d[path]
	signed := signs[text[0]]
	if signed == "" || !table.IsNumber(text) {
		return nil
	}
	side, err := trade.ParseSide(d[sidePath])
	if err == nil && side != signed {
		return d.fault(path, fmt.Sprintf("has the sign of a %s, but %s is %s", signed, sidePath, side))
	}
	d[path] = text[1:]
	d[sidePath] = cmp.Or(d[sidePath], string(signed))
	return nil
}
