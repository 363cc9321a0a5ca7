package limits

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"slices"
	"unique"
	"unsafe"

	"github.com/tesgate/tesgate/trade"
)

// useLine is the use in one class and currency.
type useLine struct {
	class    trade.Class
	currency trade.Currency
	// quantity and notional are bought, then sold.
	quantity [2]trade.Quantity
	notional [2]money
	// unvalued counts the contracts that the notionals leave out.
	unvalued trade.Quantity
}

// lineOf counts a charge without a side as both bought and sold.
func lineOf(c *Charge) useLine {
	line := useLine{class: c.Class, currency: c.Currency}
	amount, valued := c.notional()
	for side, other := range [2]trade.Side{trade.Sell, trade.Buy} {
		if c.Side != other {
			line.quantity[side] = c.Quantity
			line.notional[side] = amount
		}
	}
	if !valued {
		line.unvalued = c.Quantity
	}
	return line
}

func (l useLine) isNegative() bool {
	return min(l.quantity[0], l.quantity[1], l.unvalued) < 0 || l.notional[0].isNegative() || l.notional[1].isNegative()
}

// useLines has one line for each class and currency. A product has one, unless its figures changed during the day.
type useLines []useLine

// plus adds a line in place, or with a sign of -1 takes it off.
func (lines useLines) plus(line *useLine, sign trade.Quantity) useLines {
	i := 0
	for i < len(lines) && (lines[i].currency != line.currency || lines[i].class != line.class) {
		i++
	}
	if i == len(lines) {
		// The texts may be part of a request's buffer, or of a row.
		lines = append(lines, useLine{
			class: unique.Make(line.class).Value(), currency: unique.Make(line.currency).Value(),
		})
	}
	sum := &lines[i]
	sum.unvalued += sign * line.unvalued
	for side := range sum.quantity {
		sum.quantity[side] += sign * line.quantity[side]
		sum.notional[side] = sum.notional[side].add(line.notional[side], sign)
	}
	return lines
}

// under adds the lines up for a limit that covers them all. The product is empty where they are of several.
func (lines useLines) under(l *Limit, product trade.ProductCode) (t total) {
	for i := range lines {
		t.count(l, product, &lines[i], 1)
	}
	return t
}

func (lines useLines) contracts() (n trade.Quantity) {
	for i := range lines {
		n += lines[i].quantity[0] + lines[i].quantity[1]
	}
	return n
}

func (l *useLine) isEmpty() bool { return *l == useLine{class: l.class, currency: l.currency} }

// text is the stored form: a checksum, then for each line its class and currency, each after its length, and as varints
// the unvalued contracts, and for each side the quantity and the four words of the notional. It is nil for no use.
func (lines useLines) text() []byte {
	var room [128]byte
	text := room[:crc32.Size]
	for i := range lines {
		line := &lines[i]
		if line.isEmpty() {
			continue
		}
		text = append(binary.AppendUvarint(text, uint64(len(line.class))), line.class...)
		text = append(binary.AppendUvarint(text, uint64(len(line.currency))), line.currency...)
		text = binary.AppendUvarint(text, uint64(line.unvalued))
		for side := range line.quantity {
			text = binary.AppendUvarint(text, uint64(line.quantity[side]))
			for _, word := range line.notional[side] {
				text = binary.AppendUvarint(text, word)
			}
		}
	}
	if len(text) == crc32.Size {
		return nil
	}
	whole := slices.Clone(text)
	binary.BigEndian.PutUint32(whole, crc32.Checksum(whole[crc32.Size:], useChecksums))
	return whole
}

var (
	useChecksums  = crc32.MakeTable(crc32.Castagnoli)
	errUseDamaged = errors.New("it does not match its checksum")
)

// parseUse appends the lines of a row. Their texts share its memory, which never changes.
func parseUse(lines useLines, text []byte) (useLines, error) {
	if text == nil {
		return lines, nil
	}
	if len(text) <= crc32.Size || binary.BigEndian.Uint32(text) != crc32.Checksum(text[crc32.Size:], useChecksums) {
		return nil, errUseDamaged
	}
	r := useReader{rest: text[crc32.Size:]}
	for len(r.rest) > 0 {
		line := useLine{class: trade.Class(r.word()), currency: trade.Currency(r.word())}
		line.unvalued = trade.Quantity(r.number())
		for side := range line.quantity {
			line.quantity[side] = trade.Quantity(r.number())
			line.notional[side] = money{r.number(), r.number(), r.number(), r.number()}
		}
		lines = append(lines, line)
	}
	return lines, nil
}

// useReader relies on the checksum, and only makes sure that it stays within the text and comes to its end.
type useReader struct{ rest []byte }

func (r *useReader) number() uint64 {
	number, size := binary.Uvarint(r.rest)
	if size <= 0 {
		size = len(r.rest)
	}
	r.rest = r.rest[size:]
	return number
}

func (r *useReader) word() string {
	size := r.number()
	word := r.rest[:min(size, uint64(len(r.rest)))]
	r.rest = r.rest[len(word):]
	return unsafe.String(unsafe.SliceData(word), len(word))
}
