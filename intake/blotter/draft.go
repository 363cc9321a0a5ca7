package blotter

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/trade"
)

// draft is a trade in the making: the text of each field by its path.
type draft map[string]string

var (
	// sideWords and typeWords are what desks and extracts write, beyond what a trade takes, by table.Key.
	sideWords = map[string]trade.Side{
		"buys": trade.Buy, "bought": trade.Buy, "bot": trade.Buy, "kauf": trade.Buy,
		"buytoopen": trade.Buy, "buytoclose": trade.Buy, "buytocover": trade.Buy, "bto": trade.Buy, "btc": trade.Buy,
		"sells": trade.Sell, "sold": trade.Sell, "sld": trade.Sell, "verkauf": trade.Sell,
		"selltoopen": trade.Sell, "selltoclose": trade.Sell, "sellshort": trade.Sell, "sto": trade.Sell, "stc": trade.Sell,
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
		return slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(word, text) })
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
		if side, ok := sideOf(text); ok {
			text = string(side)
		}
	case name == "type" && typeWords[table.Key(text)] != "":
		text = string(typeWords[table.Key(text)])
	case percent && strings.HasSuffix(name, "_percent"):
		text = number
	case percent && name == "delta":
		if p, err := trade.ParsePrice(number); err == nil {
			text = p.Decimal().Shift(-2).String()
		}
	}
	d[c.Name] = text
}

func sideOf(text string) (trade.Side, bool) {
	// A lone digit may be any code.
	if side, err := trade.ParseSide(text); err == nil {
		return side, text[0] > '9'
	}
	side, ok := sideWords[table.Key(text)]
	return side, ok
}

// complete makes the row's trade of its draft.
func (b *Blotter) complete(r *Row, d draft) {
	r.ID = d["id"]
	resolved := false
	if r.Fault == nil {
		var fault *trade.Reason
		resolved, fault = b.settle(d)
		if fault != nil {
			r.fail(*fault)
		}
	}
	if r.Fault == nil {
		r.parseWithParties(d)
	}
	switch {
	case r.Fault != nil:
		r.Fields = maps.Clone(d)
	case resolved:
		r.ReadBack = line.ReadBack(r.Trade)
	}
}

// settleParsed looks up the symbols of a trade that came as JSON, as it will be done for its row of a saved sheet.
// It returns the trade's fields.
func (b *Blotter) settleParsed(r *Row) []value {
	if r.Trade == nil {
		return nil
	}
	values := flatten(*r.Trade, b.options.At)
	resolved, fault := b.settle(draftOf(values))
	if !resolved && fault == nil {
		return values
	}
	r.Trade = nil
	b.complete(r, draftOf(values))
	if r.Trade == nil {
		return nil
	}
	return flatten(*r.Trade, b.options.At)
}

func draftOf(values []value) draft {
	d := make(draft, len(values))
	for _, v := range values {
		d[v.path] = v.text
	}
	return d
}

// settle works out what takes several cells. It reports whether a contract had to be looked up.
func (b *Blotter) settle(d draft) (resolved bool, fault *trade.Reason) {
	for _, path := range []string{"at", "agreed_at"} {
		if fault := b.joinInstant(d, path); fault != nil {
			return false, fault
		}
	}
	contracts := make([]string, 0, 4)
	for path, text := range d {
		var found *trade.Reason
		prefix, name := cutPath(path)
		switch name {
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
	if fault != nil {
		return false, fault
	}
	slices.Sort(contracts)
	for _, prefix := range slices.Compact(contracts) {
		changed, fault := b.resolveContract(d, prefix)
		if fault != nil {
			return false, fault
		}
		resolved = resolved || changed
	}
	return resolved, nil
}

func (d draft) fault(path, problem string) *trade.Reason {
	actual := fmt.Sprintf("%.60s", d[path])
	return &trade.Reason{Field: path, Actual: actual, Message: fmt.Sprintf("%s %q %s", path, actual, problem)}
}

// joinInstant puts a date and a time together. In a sheet with no column of dates, a time is on the day of the check.
func (b *Blotter) joinInstant(d draft, path string) *trade.Reason {
	clock := d[path+clockSuffix]
	first := cmp.Or(d[path], clock)
	if first == "" {
		return nil
	}
	second := textIf(d[path] != "", clock)
	delete(d, path+clockSuffix)
	d[path] = first
	if second == "" && len(first) > len(time.DateOnly) && first[len(time.DateOnly)] == 'T' {
		return nil
	}
	if second == "" {
		hasDay, hasClock := table.InstantParts(first)
		_, hasDates := b.places[path+clockSuffix]
		if hasDay || !hasClock || hasDates {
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
	if d[sidePath] == "" {
		d[sidePath] = string(signed)
	}
	return nil
}

// member is a field of a draft, with what is left of its path.
type member struct {
	path, text string
	// flag is set for a true that is no text.
	flag bool
}

// json writes the draft as a trade.
func (d draft) json() []byte {
	members := make([]member, 0, 16)
	size := len("{}")
	for path, text := range d {
		m := member{path: path, text: text}
		if text == "true" {
			c, _ := Field(path)
			m.flag = c.Kind == table.Bool
		}
		members = append(members, m)
		size += len(path) + len(text) + len(`"":"",`)
	}
	return appendObject(make([]byte, 0, size), members, true)
}

// appendObject nests the members at the first point or bracket in their paths. The names of tags do not nest.
func appendObject(b []byte, members []member, nests bool) []byte {
	slices.SortFunc(members, func(a, b member) int { return strings.Compare(a.path, b.path) })
	b = append(b, '{')
	for len(members) > 0 {
		first := members[0]
		end := 0
		for end < len(first.path) && (!nests || first.path[end] != '.' && first.path[end] != '[') {
			end++
		}
		name := first.path[:end]
		b = append(wire.AppendWord(b, &name), ':')
		var inner []member
		switch {
		case first.flag && end == len(first.path):
			b, members = append(b, first.text...), members[1:]
		case end == len(first.path):
			b, members = wire.AppendWord(b, &first.text), members[1:]
		case first.path[end] == '[':
			inner, members = under(members, name+"[")
			b = appendList(b, inner)
		default:
			inner, members = under(members, first.path[:end+1])
			b = appendObject(b, inner, first.path[:end+1] != tagPrefix)
		}
		b = append(b, ',')
	}
	return append(bytes.TrimSuffix(b, []byte(",")), '}')
}

// appendList takes paths such as "2].price". It closes the gaps, so legs may be counted from 0 or from 1.
func appendList(b []byte, members []member) []byte {
	index := func(m member) string { return m.path[:strings.IndexByte(m.path, ']')] }
	slices.SortStableFunc(members, func(a, b member) int { return len(index(a)) - len(index(b)) })
	b = append(b, '[')
	for len(members) > 0 {
		var item []member
		item, members = under(members, index(members[0])+"].")
		b = append(appendObject(b, item, true), ',')
	}
	return append(b[:len(b)-1], ']')
}

// under cuts the prefix from the first members, as many as have it and one at least.
func under(members []member, prefix string) (inner, rest []member) {
	n := 0
	for ; n == 0 || n < len(members) && strings.HasPrefix(members[n].path, prefix); n++ {
		members[n].path = strings.TrimPrefix(members[n].path, prefix)
	}
	return members[:n], members[n:]
}
