package limits

import (
	"cmp"
	"encoding/binary"
	"slices"
	"time"
)

// coder appends values to its text, or reads them from it. So one function gives the order for both.
type coder struct {
	text    []byte
	reading bool
	// words has the texts that were read before, so that each takes its memory once.
	words map[string]string
}

func (c *coder) uvarint(n *uint64) {
	if !c.reading {
		c.text = binary.AppendUvarint(c.text, *n)
		return
	}
	value, size := binary.Uvarint(c.text)
	*n = value
	c.text = c.text[size:]
}

func integer[T ~uint8 | ~int | ~int32 | ~int64](c *coder, n *T) {
	bits := uint64(*n)
	c.uvarint(&bits)
	if c.reading {
		*n = T(bits)
	}
}

func (c *coder) flag(set *bool) {
	var n int
	if *set {
		n = 1
	}
	integer(c, &n)
	if c.reading {
		*set = n == 1
	}
}

// cut reads bytes that follow their length.
func (c *coder) cut() []byte {
	var size int
	integer(c, &size)
	text := c.text[:size:size]
	c.text = c.text[size:]
	return text
}

func (c *coder) string(s *string) {
	if c.reading {
		*s = string(c.cut())
		return
	}
	c.text = append(binary.AppendUvarint(c.text, uint64(len(*s))), *s...)
}

// word is string for a text that many entries have.
func word[T ~string](c *coder, s *T) {
	const mostWords = 1 << 16
	if !c.reading {
		c.string(new(string(*s)))
		return
	}
	text := c.cut()
	known, found := c.words[string(text)]
	if !found {
		if c.words == nil || len(c.words) == mostWords {
			c.words = map[string]string{}
		}
		known = string(text)
		c.words[known] = known
	}
	*s = T(known)
}

// list codes the length, and returns it. The caller codes the items.
func list[T any](c *coder, items *[]T) int {
	length := len(*items)
	integer(c, &length)
	if c.reading {
		*items = slices.Grow((*items)[:0], length)[:length]
		clear(*items)
	}
	return length
}

func (c *coder) place(p *Place) {
	integer(c, &p.Day)
	integer(c, &p.Number)
}

func (c *coder) time(t *time.Time) {
	seconds, nanoseconds := t.Unix(), t.Nanosecond()
	integer(c, &seconds)
	integer(c, &nanoseconds)
	if c.reading {
		*t = time.Unix(seconds, int64(nanoseconds))
	}
}

// hasBrief reports whether the brief of an ordinary entry has all that apply reads of it.
func (e *Entry) hasBrief() bool {
	switch e.Kind {
	case Reserved, Executed, Confirmed, Released, Rejected, Lost:
		return !slices.ContainsFunc(e.Charges, isVariance)
	}
	return false
}

// entry writes or reads a brief. Its order is part of the format.
func (c *coder) entry(e *Entry) {
	c.place(&e.Place)
	c.time(&e.Time)
	word(c, &e.Kind)
	word(c, &e.By)
	c.string(&e.ID)
	for i := range list(c, &e.Accounts) {
		word(c, &e.Accounts[i])
	}
	word(c, &e.Reason)
	word(c, &e.Refdata)
	c.time(&e.Due)
	c.place(&e.Releases)
	c.string(&e.ReplacedBy)
	c.string(&e.TESID)
	c.place(&e.Of)

	t := cmp.Or(e.Trade, noTrade)
	word(c, &t.Type)
	integer(c, &t.Price)
	integer(c, &t.Quantity)
	for i := range list(c, &e.Charges) {
		c.charge(&e.Charges[i])
	}
}

func (c *coder) charge(charge *Charge) {
	word(c, &charge.Account)
	word(c, &charge.Contract.Product)
	integer(c, &charge.Contract.Expiry)
	word(c, &charge.Contract.PutCall)
	integer(c, &charge.Contract.Strike)
	integer(c, &charge.Contract.Version)
	word(c, &charge.Class)
	word(c, &charge.Side)
	integer(c, &charge.Quantity)
	word(c, &charge.Currency)
	amount := &charge.Notional
	c.flag(&amount.valued)
	for _, bits := range [...]*uint64{&amount.w0, &amount.w1, &amount.w2, &amount.w3} {
		c.uvarint(bits)
	}
}
