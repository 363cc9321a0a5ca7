package wire

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/tesgate/tesgate/trade"
)

// The stated limits of a trade's JSON. Nothing in it nests deeper than option.legs[i], so depth needs no limit.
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

// Decoder reads trades without allocating. What it returns is valid until its next call, while the body is unchanged.
type Decoder struct {
	scanner
	fault *trade.Reason
	start int
	// objects holds the one being read at each depth: the trade, its option, and the option's leg.
	objects [3]object

	trade            trade.Trade
	hedge            trade.Hedge
	shares           trade.Shares
	option           trade.Option
	reference        trade.Reference
	market           trade.Market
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
	if d.atEnd() {
		d.trade = trade.Trade{}
		return &d.trade, &trade.Reason{Code: trade.Malformed, Message: "the trade is empty: send a JSON object"}
	}
	d.readTrade()
	if !d.atEnd() && d.fault == nil {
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
			most := strconv.Itoa(MaxBatch)
			return &trade.Reason{Code: trade.Malformed, Bound: most, Message: "a batch has at most " + most + " trades"}
		}
		if c := d.peek(); c == ']' || c == ',' || d.at == len(d.text) {
			d.fail("a trade")
			break
		}
		d.readTrade()
		if d.fault != nil {
			d.at, d.syntax = d.start, ""
			d.skip()
		}
		each(&d.trade, d.fault)
	}
	if !d.atEnd() {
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
	d.trade = trade.Trade{}
	d.fault = nil
	d.start = d.at
	d.objects[0] = object{}
	tradeLayout.read(d, &d.objects[0], &d.trade)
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
		tag.Value = d.quoted()
		switch {
		case len(d.tags) == maxTags:
			d.malformed(o, "tags", "", "has more than "+strconv.Itoa(maxTags)+" members")
		case len(tag.Key) > maxTextBytes || len(tag.Value) > maxTagBytes:
			d.malformed(o, "tags."+tag.Key, "",
				fmt.Sprintf("is too long: a name has at most %d bytes, a value %d", maxTextBytes, maxTagBytes))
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
