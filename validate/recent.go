package validate

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"sync/atomic"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// recent is all that a block's check reads of one contract, copied side by side. From product to expiry, series,
// profile and interval is a chain of some twenty loads, and in a whole market most of them miss the CPU's caches;
// that cost more than all the rules together.
type recent struct {
	key recentKey
	// market is the generation of the whole market under which interval was last found current.
	market     atomic.Uint64
	product    *product
	expiration *expiration
	index      int
	terms      terms
	block      profile
	tick       [1]refdata.Tick
	interval   interval
}

// recentKey is a contract as a trade names it, on a day.
type recentKey struct {
	product [2]uint64
	strike  trade.Price
	expiry  trade.Expiry
	day     trade.Date
	// series is the right and the version; a word of its own leaves no padding to compare around.
	series uint64
}

// keyOf is false for a name that is looked up each time.
func keyOf(c *trade.Contract, day trade.Date) (key recentKey, ok bool) {
	var code [16]byte
	code[len(code)-1] = byte(copy(code[:], c.Product))
	key = recentKey{
		product: [2]uint64{binary.LittleEndian.Uint64(code[:8]), binary.LittleEndian.Uint64(code[8:])},
		strike:  c.Strike, expiry: c.Expiry, day: day,
		// The rights differ in length, and so does no right at all.
		series: uint64(c.Version)<<4 | uint64(len(c.PutCall)),
	}
	return key, !c.Flex && c.ISIN == "" && len(c.Product) < len(code)
}

func (k *recentKey) hash() uint64 {
	mix := func(a, b uint64) uint64 {
		high, low := bits.Mul64(a^0x9e3779b97f4a7c15, b^0xc2b2ae3d27d4eb4f)
		return high ^ low
	}
	return mix(mix(k.product[0], k.product[1]), mix(uint64(k.strike), uint64(k.expiry)<<32^uint64(k.day)<<12^k.series))
}

// recents holds the contracts that were checked last: about 40,000, in some 20 MB at most.
// One that is pushed out is put together again from its product.
type recents [1 << 13]bucket

// bucket fills one cache line. A tag only spares the load of a contract that cannot match.
type bucket struct {
	tags  [5]atomic.Uint32
	slots [5]atomic.Pointer[recent]
}

func (r *recents) bucket(key *recentKey) (b *bucket, tag uint32) {
	hash := key.hash()
	return &r[hash%uint64(len(r))], uint32(hash>>32) | 1
}

func (r *recents) get(key *recentKey) *recent {
	b, tag := r.bucket(key)
	for i := range b.tags {
		if b.tags[i].Load() == tag {
			if found := b.slots[i].Load(); found != nil && found.key == *key {
				return found
			}
		}
	}
	return nil
}

func (r *recents) put(entry *recent) {
	b, tag := r.bucket(&entry.key)
	at := rand.IntN(len(b.tags))
	for i := range b.tags {
		if held := b.tags[i].Load(); held == tag || held == 0 {
			at = i
			break
		}
	}
	b.slots[at].Store(entry)
	b.tags[at].Store(tag)
}

// recall fills k from the recent contracts, if its ranges have not changed since.
func (c *check) recall(k *contract) bool {
	key, ok := keyOf(k.given, c.day)
	if !ok || c.explaining {
		return false
	}
	r := c.validator.recents.get(&key)
	if r == nil {
		return false
	}
	if market := c.market.Generation("", c.day); r.market.Load() != market {
		if r.interval.generations != c.generations(r.product) {
			return false
		}
		r.market.Store(market)
	}
	k.product, k.expiration, k.index = r.product, r.expiration, r.index
	k.terms, k.block, k.cached = &r.terms, &r.block, &r.interval
	return true
}

// remember puts a contract that was just found among the recent ones.
func (c *check) remember(k *contract) {
	key, ok := keyOf(k.given, c.day)
	if !ok || c.explaining {
		return
	}
	r := &recent{key: key, product: k.product, expiration: k.expiration, index: k.index,
		terms: *k.terms, block: *c.profile(k, block, outright), interval: *c.interval(k)}
	if len(r.block.ticks) == len(r.tick) {
		r.block.ticks = append(r.tick[:0], r.block.ticks...)
	}
	r.market.Store(c.market.Generation("", c.day))
	c.validator.recents.put(r)
}
