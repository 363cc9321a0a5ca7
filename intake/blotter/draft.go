package blotter

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/intake/line"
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

	// floatedNumber is what pandas makes of a whole number in a column with gaps.
	floatedNumber = regexp.MustCompile(`^(\d+)\.0$`)
	// roundedNumber is what a spreadsheet makes of a long one.
	roundedNumber = regexp.MustCompile(`^\d[.,]\d+E\+\d\d$`)
)

// set keeps a cell's canonical text, unless it says nothing.
func (d draft) set(c table.Column, text string) {
	_, name := cutPath(c.Name)
	lower := strings.ToLower(text)
	number, percent := strings.CutSuffix(text, "%")
	switch {
	case text == "",
		(c.Kind != table.Text || name == "put_call" || name == "isin") && slices.Contains(noValue, lower),
		name == "put_call" && slices.Contains(noRight, lower),
		c.Kind == table.Bool && text == "false":
		return
	case (name == "tes_id" || name == "type") && floatedNumber.MatchString(text):
		text = strings.TrimSuffix(text, ".0")
	case name == "side":
		if side := sideWords[table.Key(text)]; side != "" {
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
	side, err := trade.ParseSide(cmp.Or(string(sideWords[table.Key(text)]), text))
	// A lone digit may be any code.
	return side, err == nil && !table.IsNumber(text)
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
		r.parse(d.json())
	}
	switch {
	case r.Fault != nil:
		r.Fields = d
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
	var contracts []string
	for _, path := range slices.Sorted(maps.Keys(d)) {
		prefix, name := cutPath(path)
		switch name {
		case "quantity", "ratio":
			fault = d.takeSign(path, prefix+"side")
		case "strike":
			if d[prefix+"put_call"] == "" && strings.Trim(d[path], "0.") == "" {
				delete(d, path)
			}
		case "product", "isin":
			contracts = append(contracts, prefix)
		case "id", "tes_id", "account":
			if roundedNumber.MatchString(d[path]) {
				fault = d.fault(path, "is what a spreadsheet left of a long number: format the column as text")
			}
		}
		if fault != nil {
			return false, fault
		}
	}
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
	first := cmp.Or(d[path], d[path+clockSuffix])
	second := textIf(d[path] != "", d[path+clockSuffix])
	delete(d, path+clockSuffix)
	if first == "" {
		return nil
	}
	d[path] = first
	if second == "" {
		hasDay, hasClock := table.InstantParts(first)
		hasDates := slices.ContainsFunc(b.columns, func(c column) bool { return c.path == path+clockSuffix })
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

// json writes the draft as a trade.
func (d draft) json() []byte {
	root := node{}
	for path, text := range d {
		root.set(path, text)
	}
	return root.appendJSON(make([]byte, 0, 256))
}

// node is an object, a list or a value of a trade's JSON.
type node struct {
	fields map[string]*node
	items  map[int]*node
	value  []byte
}

func child[K comparable](children *map[K]*node, key K) *node {
	if *children == nil {
		*children = map[K]*node{}
	}
	if (*children)[key] == nil {
		(*children)[key] = &node{}
	}
	return (*children)[key]
}

func (n *node) set(path, text string) {
	if tag, ok := strings.CutPrefix(path, tagPrefix); ok {
		child(&child(&n.fields, "tags").fields, tag).value = quote(text)
		return
	}
	for step := range strings.SplitSeq(path, ".") {
		name, index, listed := strings.Cut(strings.TrimSuffix(step, "]"), "[")
		n = child(&n.fields, name)
		if listed {
			i, _ := strconv.Atoi(index)
			n = child(&n.items, i)
		}
	}
	n.value = quote(text)
	if text == "true" {
		if c, _ := Field(path); c.Kind == table.Bool {
			n.value = []byte(text)
		}
	}
}

// appendJSON closes the gaps in a list, so legs may be counted from 0 or from 1.
func (n *node) appendJSON(b []byte) []byte {
	if n.value != nil {
		return append(b, n.value...)
	}
	if n.items != nil {
		b = append(b, '[')
		for _, i := range slices.Sorted(maps.Keys(n.items)) {
			b = append(n.items[i].appendJSON(b), ',')
		}
		return append(b[:len(b)-1], ']')
	}
	b = append(b, '{')
	for _, name := range slices.Sorted(maps.Keys(n.fields)) {
		b = append(append(b, quote(name)...), ':')
		b = append(n.fields[name].appendJSON(b), ',')
	}
	return append(bytes.TrimSuffix(b, []byte(",")), '}')
}

func quote(text string) []byte {
	quoted, _ := json.Marshal(text) // a string cannot fail
	return quoted
}
