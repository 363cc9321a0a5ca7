package limits

import (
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
	*set = n == 1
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
