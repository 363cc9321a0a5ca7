package pricing

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"sync/atomic"

	"github.com/tesgate/tesgate/trade"
)

// contractCache holds the contracts that were checked last: about 20,000, in some 20 MB at most.
// One that is pushed out is worked out again.
type contractCache [1 << 12]bucket

// bucket fills one cache line. A tag only spares the load of a contract that cannot match.
type bucket struct {
	tags  [5]atomic.Uint32
	slots [5]atomic.Pointer[Contract]
}

// contractKey is a contract as a trade names it, on a day.
type contractKey struct {
	product [2]uint64
	strike  trade.Price
	expiry  trade.Expiry
	day     trade.Date
	// series is the right and the version; a word of its own leaves no padding to compare around.
	series uint64
}

func keyOf(c *trade.Contract, day trade.Date) contractKey {
	// A code that is too long for the key is that of no product.
	var code [16]byte
	code[len(code)-1] = byte(copy(code[:], c.Product))
	return contractKey{
		product: [2]uint64{binary.LittleEndian.Uint64(code[:8]), binary.LittleEndian.Uint64(code[8:])},
		strike:  c.Strike, expiry: c.Expiry, day: day,
		// The rights differ in length, and so does no right at all.
		series: uint64(c.Version)<<4 | uint64(len(c.PutCall)),
	}
}

func (key *contractKey) hash() uint64 {
	mix := func(a, b uint64) uint64 {
		high, low := bits.Mul64(a^0x9e3779b97f4a7c15, b^0xc2b2ae3d27d4eb4f)
		return high ^ low
	}
	series := uint64(key.expiry)<<32 ^ uint64(key.day)<<12 ^ key.series
	return mix(mix(key.product[0], key.product[1]), mix(uint64(key.strike), series))
}

func (c *contractCache) bucket(key *contractKey) (b *bucket, tag uint32) {
	hash := key.hash()
	return &c[hash%uint64(len(c))], uint32(hash>>32) | 1
}

func (c *contractCache) get(key *contractKey) *Contract {
	b, tag := c.bucket(key)
	for i := range b.tags {
		if b.tags[i].Load() != tag {
			continue
		}
		found := b.slots[i].Load()
		if found != nil && found.key == *key {
			return found
		}
	}
	return nil
}

func (c *contractCache) put(contract *Contract) {
	b, tag := c.bucket(&contract.key)
	at := rand.IntN(len(b.tags))
	for i := range b.tags {
		held := b.tags[i].Load()
		if held == tag || held == 0 {
			at = i
			break
		}
	}
	b.slots[at].Store(contract)
	b.tags[at].Store(tag)
}
