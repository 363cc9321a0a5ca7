package wire

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// The stated limits of a trade's JSON. Nothing in it nests deeper than option.legs[i], so depth needs no limit of its own.
const (
	MaxBatch      = 10_000
	MaxTradeBytes = 256 << 10

	maxTextBytes = 128
	maxTags      = 64
	maxTagBytes  = 1024
	// Both are above Eurex's limits, which validate applies and names.
	maxSides = 1000
	maxLegs  = 100
)

// Decoder reads trades without allocating. What it returns is valid until its next call, and as long as the body is unchanged.
type Decoder struct {
	scanner
	fault *trade.Reason
	start int

	trade            trade.Trade
	hedge            trade.Hedge
	option           trade.Option
	reference        trade.Reference
	sides            []trade.Party
	legs, optionLegs []trade.Leg
	tags             trade.Tags
}

// ParseTrade reads one trade that owns its memory. With a fault, only the trade's id can be relied on.
func ParseTrade(body []byte) (trade.Trade, *trade.Reason) {
	t, fault := new(Decoder).Trade(slices.Clone(body))
	return *t, fault
}

func (d *Decoder) reset(body []byte) {
	d.scanner = scanner{text: unsafe.String(unsafe.SliceData(body), len(body))}
	d.word("\ufeff")
}

// Trade reads a body that is one trade. With a fault, only the trade's id can be relied on.
func (d *Decoder) Trade(body []byte) (*trade.Trade, *trade.Reason) {
	d.reset(body)
	if d.peek(); d.at == len(d.text) {
		d.trade = trade.Trade{}
		return &d.trade, &trade.Reason{Code: trade.Malformed, Message: "the trade is empty: send a JSON object"}
	}
	d.readTrade()
	if d.peek(); d.at < len(d.text) && d.fault == nil {
		d.fail("nothing after the trade")
		d.fault = &trade.Reason{Code: trade.Malformed, Message: d.syntax}
	}
	return &d.trade, d.fault
}

// Batch reads a JSON array and calls each for every element in turn; a bad element spoils no other.
// It returns a fault of the array itself, which may come after some calls.
func (d *Decoder) Batch(body []byte, each func(*trade.Trade, *trade.Reason)) *trade.Reason {
	d.reset(body)
	if !d.take('[') {
		return &trade.Reason{Code: trade.Malformed, Message: "a batch is a JSON array of trades"}
	}
	for n := 0; d.more(n == 0, ']'); n++ {
		if n == MaxBatch {
			return &trade.Reason{Code: trade.Malformed, Bound: strconv.Itoa(MaxBatch), Message: "a batch has at most " + strconv.Itoa(MaxBatch) + " trades"}
		}
		if c := d.peek(); c == ']' || c == ',' || d.at == len(d.text) {
			d.fail("a trade")
			break
		}
		if d.readTrade(); d.fault != nil {
			d.at, d.syntax = d.start, ""
			d.skip()
		}
		each(&d.trade, d.fault)
	}
	if d.peek(); d.at < len(d.text) {
		d.fail("nothing after the batch")
	}
	if d.syntax != "" {
		return &trade.Reason{Code: trade.Malformed, Message: d.syntax}
	}
	return nil
}

// Raw returns the bytes of the trade that was read last.
func (d *Decoder) Raw() []byte {
	raw := d.text[min(d.start, d.at):d.at]
	return unsafe.Slice(unsafe.StringData(raw), len(raw))
}

func (d *Decoder) readTrade() {
	d.trade, d.fault, d.start = trade.Trade{}, nil, d.at
	t, o := &d.trade, object{layout: &tradeLayout}
	for d.next(&o) {
		switch o.field {
		case fID:
			t.ID = read(d, &o, parseText)
		case fType:
			t.Type = read(d, &o, trade.ParseType)
		case fPrice:
			t.Price = read(d, &o, trade.ParsePrice)
		case fQuantity:
			t.Quantity = read(d, &o, parseCount)
		case fSide:
			t.Side = read(d, &o, trade.ParseSide)
		case fAccount:
			t.Account = trade.Account(read(d, &o, parseText))
		case fAt:
			t.At = read(d, &o, trade.ParseTime)
		case fAgreedAt:
			t.AgreedAt = read(d, &o, trade.ParseTime)
		case fAtIndexClose:
			t.AtIndexClose = d.boolean(&o)
		case fIndexLevel:
			t.IndexLevel = read(d, &o, parsePositive)
		case fReplaces:
			t.Replaces = read(d, &o, parseText)
		case fSides:
			t.Sides = d.readSides(&o)
		case fLegs:
			t.Legs = d.readLegs(&o, &d.legs)
		case fHedge:
			t.Hedge = d.readHedge(o.child(&hedgeLayout, -1))
		case fOption:
			t.Option = d.readOption(o.child(&optionLayout, -1))
		case fReference:
			t.Reference = d.readReference(o.child(&referenceLayout, -1))
		case fTags:
			t.Tags = d.readTags(&o)
		default:
			d.readContract(&o, &t.Contract)
		}
	}
}

func (d *Decoder) readContract(o *object, c *trade.Contract) {
	switch o.field {
	case fProduct:
		c.Product = read(d, o, trade.ParseProductCode)
	case fExpiry:
		c.Expiry = read(d, o, trade.ParseExpiry)
	case fPutCall:
		c.PutCall = read(d, o, trade.ParsePutCall)
	case fStrike:
		c.Strike = read(d, o, parsePositive)
	case fVersion:
		c.Version = read(d, o, parseVersion)
	case fISIN:
		c.ISIN = read(d, o, trade.ParseISIN)
	case fFlex:
		c.Flex = d.boolean(o)
	}
}

func (d *Decoder) readSides(parent *object) []trade.Party {
	for d.sides = d.sides[:0]; d.element(parent, len(d.sides), maxSides); {
		var side trade.Party
		o := parent.child(&sideLayout, len(d.sides))
		for d.next(&o) {
			switch o.field {
			case fSide:
				side.Side = read(d, &o, trade.ParseSide)
			case fQuantity:
				side.Quantity = read(d, &o, parseCount)
			case fAccount:
				side.Account = trade.Account(read(d, &o, parseText))
			}
		}
		d.sides = append(d.sides, side)
	}
	return d.sides
}

func (d *Decoder) readLegs(parent *object, legs *[]trade.Leg) []trade.Leg {
	for *legs = (*legs)[:0]; d.element(parent, len(*legs), maxLegs); {
		leg := trade.Leg{Ratio: 1}
		o := parent.child(&legLayout, len(*legs))
		for d.next(&o) {
			switch o.field {
			case fSide:
				leg.Side = read(d, &o, trade.ParseSide)
			case fRatio:
				leg.Ratio = read(d, &o, parseCount)
			case fPrice:
				leg.Price = trade.Some(read(d, &o, trade.ParsePrice))
			default:
				d.readContract(&o, &leg.Contract)
			}
		}
		*legs = append(*legs, leg)
	}
	return *legs
}

func (d *Decoder) readHedge(o object) *trade.Hedge {
	d.hedge = trade.Hedge{}
	for d.next(&o) {
		switch o.field {
		case fSide:
			d.hedge.Side = read(d, &o, trade.ParseSide)
		case fQuantity:
			d.hedge.Quantity = read(d, &o, parseCount)
		case fPrice:
			d.hedge.Price = read(d, &o, trade.ParsePrice)
		default:
			d.readContract(&o, &d.hedge.Contract)
		}
	}
	return &d.hedge
}

func (d *Decoder) readOption(o object) *trade.Option {
	d.option = trade.Option{}
	for d.next(&o) {
		switch o.field {
		case fSide:
			d.option.Side = read(d, &o, trade.ParseSide)
		case fQuantity:
			d.option.Quantity = read(d, &o, parseCount)
		case fDelta:
			d.option.Delta = trade.Some(read(d, &o, trade.ParsePrice))
		case fTradeID:
			d.option.TradeID = read(d, &o, parseText)
		case fLegs:
			d.option.Legs = d.readLegs(&o, &d.optionLegs)
		default:
			d.readContract(&o, &d.option.Contract)
		}
	}
	return &d.option
}

func (d *Decoder) readReference(o object) *trade.Reference {
	d.reference = trade.Reference{}
	r := &d.reference
	for d.next(&o) {
		switch o.field {
		case fKind:
			r.Kind = read(d, &o, trade.ParseReferenceKind)
		case fID:
			r.ID = read(d, &o, parseText)
		case fSide:
			r.Side = read(d, &o, trade.ParseSide)
		case fCurrency:
			r.Currency = read(d, &o, trade.ParseCurrency)
		case fISIN:
			r.ISIN = read(d, &o, trade.ParseISIN)
		case fNominal:
			r.Nominal = read(d, &o, parseAmount)
		case fValue:
			r.Value = read(d, &o, parseAmount)
		case fMaturity:
			r.Maturity = read(d, &o, trade.ParseDate)
		case fHedgeType:
			r.HedgeType = read(d, &o, parseText)
		case fIndexMembers:
			r.IndexMembers = read(d, &o, trade.ParseQuantity)
		case fIndexWeightPercent:
			r.IndexWeightPercent = trade.Some(read(d, &o, trade.ParsePrice))
		case fMembersValuePercent:
			r.MembersValuePercent = trade.Some(read(d, &o, trade.ParsePrice))
		case fMasterAgreement:
			r.MasterAgreement = read(d, &o, parseText)
		case fStart:
			r.Start = read(d, &o, trade.ParseDate)
		case fEnd:
			r.End = read(d, &o, trade.ParseDate)
		}
	}
	return r
}

func (d *Decoder) readTags(o *object) trade.Tags {
	if !d.take('{') {
		d.wrongKind(o, "tags", "a JSON object of strings")
		return nil
	}
	d.tags = d.tags[:0]
	for first := true; d.more(first, '}'); first = false {
		tag := trade.Tag{Key: d.quoted()}
		if !d.take(':') {
			d.fail("a colon")
		} else if d.peek() != '"' {
			d.wrongKind(o, "tags."+tag.Key, "a string")
			continue
		}
		switch tag.Value = d.quoted(); {
		case len(d.tags) == maxTags:
			d.malformed(o, "tags", "", "has more than "+strconv.Itoa(maxTags)+" members")
		case len(tag.Key) > maxTextBytes || len(tag.Value) > maxTagBytes:
			d.malformed(o, "tags."+tag.Key, "", "is too long: a name has at most "+strconv.Itoa(maxTextBytes)+" bytes, a value "+strconv.Itoa(maxTagBytes))
		case !utf8.ValidString(tag.Key) || !utf8.ValidString(tag.Value):
			d.malformed(o, "tags."+tag.Key, "", "is not UTF-8 text")
		case slices.ContainsFunc(d.tags, func(t trade.Tag) bool { return strings.EqualFold(t.Key, tag.Key) }):
			d.malformed(o, "tags."+tag.Key, "", "is given twice")
		default:
			d.tags = append(d.tags, tag)
		}
	}
	return d.tags
}

var (
	errNotPositive = errors.New("must be above 0")
	errNotVersion  = errors.New("is not a version from 0 to 255")
)

func parseCount(s string) (trade.Quantity, error) {
	q, err := trade.ParseQuantity(s)
	if err == nil && q <= 0 {
		err = errNotPositive
	}
	return q, err
}

func parsePositive(s string) (trade.Price, error) {
	p, err := trade.ParsePrice(s)
	if err == nil && p <= 0 {
		err = errNotPositive
	}
	return p, err
}

func parseAmount(s string) (decimal.Decimal, error) {
	amount, err := trade.ParseAmount(s)
	if err == nil && !amount.IsPositive() {
		err = errNotPositive
	}
	return amount, err
}

func parseVersion(s string) (uint8, error) {
	q, err := trade.ParseQuantity(s)
	if err != nil || q < 0 || q > 255 {
		return 0, errNotVersion
	}
	return uint8(q), nil
}
