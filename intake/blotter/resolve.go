package blotter

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

type contractWords struct {
	words  string
	option bool
	day    trade.Date
}

type contractReading struct {
	contract trade.Contract
	err      error
}

// lookUp asks the resolver once for what many rows repeat.
func (b *Blotter) lookUp(d draft, prefix, words string) (trade.Contract, error) {
	at := b.momentOf(d)
	key := contractWords{words, d[prefix+"strike"] != "" || d[prefix+"put_call"] != "", trade.DayOf(at)}
	reading, ok := b.contracts[key]
	if !ok {
		reading.contract, reading.err = b.options.Resolver.Contract(words, key.option, at)
		b.contracts[key] = reading
	}
	return reading.contract, reading.err
}

// rightFirst is an option as Interactive Brokers writes it: "C OESX 20270319 5800 M", or "P ODAX MAR 27 24000".
var rightFirst = regexp.MustCompile(`^([CP]) +(\w+) +(\d{8}|[A-Z]{3} \d\d) +([\d.]+)(?: +[MWD])?$`)

// resolveContract turns a symbol, a desk's name or a month without a year into the fields of a contract.
func (b *Blotter) resolveContract(r *Row, d draft, prefix string) (changed bool) {
	if b.options.Resolver == nil || prefix == "reference." {
		return false
	}
	changed = b.takeProductISIN(d, prefix)
	product := d[prefix+"product"]
	expiry := d[prefix+"expiry"]
	code, notCode := trade.ParseProductCode(product)
	_, notExpiry := trade.ParseExpiry(expiry)
	expiryIsWords := expiry != "" && notExpiry != nil
	listed := notCode == nil && b.options.Resolver.Listed(code)
	if product == "" || listed && !expiryIsWords {
		return changed
	}
	words := rightFirst.ReplaceAllString(product, "$2 $3 $4 $1")
	if tradeType := table.Key(d["type"]); tradeType != "" {
		// The cell may repeat the row's type.
		isType := func(word string) bool { return len(word) > 2 && strings.HasPrefix(tradeType, strings.ToLower(word)) }
		words = strings.Join(slices.DeleteFunc(strings.Fields(words), isType), " ")
	}
	if expiryIsWords {
		// T7's name of a contract repeats the product.
		words += " " + strings.TrimPrefix(expiry, product+" ")
	}
	c, err := b.lookUp(d, prefix, words)
	switch {
	case err != nil && prefix == "" && b.takeStrategy(d, words):
		return true
	case err != nil && notCode == nil && !expiryIsWords:
		return changed // the rules call it an unknown product
	case err != nil && listed:
		r.fail(d.fault(prefix+"expiry", "names no contract: "+err.Error()))
		return false
	case err != nil:
		r.fail(d.fault(prefix+"product", "names no contract: "+err.Error()))
		return false
	case expiryIsWords && c.Expiry == 0:
		r.fail(d.fault(prefix+"expiry", "is not a month or a date"))
		return false
	case expiryIsWords:
		delete(d, prefix+"expiry")
	case c.Expiry == 0 && expiry != "" && d[prefix+"flex"] == "":
		// The date may make a weekly of it.
		if dated, err := b.lookUp(d, prefix, words+" "+expiry); err == nil && dated.Product != c.Product {
			c = dated
		}
	}
	r.fail(d.merge(prefix, c))
	return c.Product != code || c.Expiry != 0 || changed
}

// takeStrategy reads a strategy in the place of a contract as the line that it makes with its quantity and price.
func (b *Blotter) takeStrategy(d draft, words string) bool {
	if !strings.Contains(words, " ") || d["strike"]+d["put_call"]+d["legs[0].product"]+d["legs[1].product"] != "" {
		return false
	}
	if _, notExpiry := trade.ParseExpiry(d["expiry"]); notExpiry == nil {
		product, rest, _ := strings.Cut(words, " ")
		words = product + " " + d["expiry"] + " " + rest
	}
	text := fmt.Sprintf("%s %s lots @ %s", words, d["quantity"], table.Unambiguous(d["price"]))
	reading := b.options.Resolver.Line(text, b.momentOf(d), table.Options{Decimal: "point"})
	t := reading.Trade
	differs := func(path, said string) bool { return said != "" && !strings.EqualFold(said, cmp.Or(d[path], said)) }
	if reading.Fault != nil || len(t.Legs) == 0 || t.Side != "" && d["side"] != "" ||
		differs("account", string(t.Account)) || differs("type", string(t.Type)) ||
		t.Quantity.String() != d["quantity"] {
		return false
	}
	delete(d, "product")
	delete(d, "expiry")
	for _, v := range b.flatten(&t) {
		if d[v.path] == "" || v.path == "price" {
			d[v.path] = v.text
		}
	}
	return true
}

func (b *Blotter) momentOf(d draft) time.Time {
	at, _ := trade.ParseTime(d["at"]) // the trade's reader names the fault
	return cmp.Or(at, b.options.Now)
}

// takeProductISIN reads an ISIN beside an expiry as the product's, if it is one.
func (b *Blotter) takeProductISIN(d draft, prefix string) bool {
	if d[prefix+"isin"] == "" || d[prefix+"expiry"] == "" {
		return false
	}
	c, err := b.lookUp(d, prefix, d[prefix+"isin"])
	product := cmp.Or(d[prefix+"product"], string(c.Product))
	if err != nil || c.Product == "" || c.Expiry != 0 || !strings.EqualFold(product, string(c.Product)) {
		return false
	}
	d[prefix+"product"] = string(c.Product)
	delete(d, prefix+"isin")
	return true
}

// merge adds what a symbol says to the cells beside it, which must not say otherwise.
func (d draft) merge(prefix string, c trade.Contract) *trade.Reason {
	for _, said := range []value{
		{"expiry", seq.If(c.Expiry != 0, c.Expiry.String())},
		{"put_call", string(c.PutCall)},
		{"strike", seq.If(c.Strike != 0, c.Strike.String())},
		{"version", seq.If(c.Version != 0, strconv.Itoa(int(c.Version)))},
		{"isin", string(c.ISIN)},
		{"instrument_id", seq.If(c.InstrumentID != 0, c.InstrumentID.String())},
		{"flex", seq.If(c.Flex, "true")},
	} {
		switch path := prefix + said.path; {
		case said.text == "":
		case d[path] != "" && !agrees(said, d[path]):
			return d.fault(path, fmt.Sprintf("contradicts %.60q, which is %s", d[prefix+"product"], c.Name()))
		case len(said.text) > len(d[path]):
			d[path] = said.text
		}
	}
	d[prefix+"product"] = string(c.Product)
	if c.Product == "" {
		delete(d, prefix+"product")
	}
	return nil
}

func agrees(said value, cell string) bool {
	switch said.path {
	case "expiry":
		return strings.HasPrefix(cell, said.text) || strings.HasPrefix(said.text, cell)
	case "put_call":
		right, _ := trade.ParsePutCall(cell)
		cell = string(right)
	case "strike", "version":
		number, _ := trade.ParsePrice(cell)
		cell = number.String()
	}
	return strings.EqualFold(cell, said.text)
}
