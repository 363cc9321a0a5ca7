package validate

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"sync/atomic"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
)

// recent is all that a block's check reads of one contract, copied side by side. From product to expiry, series,
// profile and interval is a chain of some twenty loads, and in a whole market most of them miss the CPU's caches;
// that cost more than all the rules together.
type recent struct {
	key recentKey
	// generation is that of the watched products when interval was last found current.
	generation atomic.Uint64
	watch      levels.Watch
	product    *product
	expiration *expiration
	index      int
	terms      terms
	block      profile
	tick       [1]refdata.Tick
	// passing and certain are the bounds of a block.
	passing, certain span
	fair             atomic.Pointer[recentFair]
	interval         interval
	row              seriesRow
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
	return key, !c.Flex && c.ISIN == "" && c.InstrumentID == 0 && len(c.Product) < len(code)
}

func (key *recentKey) hash() uint64 {
	mix := func(a, b uint64) uint64 {
		high, low := bits.Mul64(a^0x9e3779b97f4a7c15, b^0xc2b2ae3d27d4eb4f)
		return high ^ low
	}
	series := uint64(key.expiry)<<32 ^ uint64(key.day)<<12 ^ key.series
	return mix(mix(key.product[0], key.product[1]), mix(uint64(key.strike), series))
}

// recents holds the contracts that were checked last: about 40,000, in some 40 MB at most.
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

func (r *recents) put(entry *recent) {
	b, tag := r.bucket(&entry.key)
	at := rand.IntN(len(b.tags))
	for i := range b.tags {
		held := b.tags[i].Load()
		if held == tag || held == 0 {
			at = i
			break
		}
	}
	b.slots[at].Store(entry)
	b.tags[at].Store(tag)
}

// recall fills the contract from the recent ones, if the inputs of its interval have not changed since.
func (c *check) recall(contract *contract) bool {
	key, ok := keyOf(contract.given, c.day)
	if !ok || c.explaining {
		return false
	}
	held := c.validator.recents.get(&key)
	if held == nil {
		return false
	}
	contract.product = held.product
	contract.expiration = held.expiration
	contract.index = held.index
	generation := c.market.GenerationOf(&held.watch, c.day)
	if held.generation.Load() != generation {
		if held.interval.inputs != c.inputsOf(contract, held.interval.basis) {
			return false
		}
		held.generation.Store(generation)
	}
	contract.terms = &held.terms
	contract.block = &held.block
	contract.recent = held
	contract.fed = &held.interval
	return true
}

// remember puts a contract that was just found among the recent ones.
func (c *check) remember(contract *contract) {
	key, ok := keyOf(contract.given, c.day)
	if !ok || c.explaining {
		return
	}
	entry := &recent{
		key: key, product: contract.product, expiration: contract.expiration, index: contract.index,
		terms: *contract.terms, block: *c.profile(contract, block, outright), interval: *c.fedInterval(contract),
		row: seriesRowOf(contract),
	}
	if len(entry.block.ticks) == len(entry.tick) {
		entry.block.ticks = append(entry.tick[:0], entry.block.ticks...)
	}
	if len(entry.block.ticks) > 0 {
		entry.passing, entry.certain = entry.interval.bounds(entry.block.ticks)
	}
	entry.watch = entry.interval.basis.today.watch
	entry.generation.Store(c.market.GenerationOf(&entry.watch, c.day))
	c.validator.recents.put(entry)
}

// recentBlock returns the recent contract if the trade is a block in it alone, and states no market.
func (c *check) recentBlock() *recent {
	contract := &c.contracts[0]
	if len(c.contracts) > 1 || contract.profile != contract.block || c.stated != nil {
		return nil
	}
	return contract.recent
}

// recentFair is an option's fair value, with all that it was worked out from besides the interval.
type recentFair struct {
	// heldAt is the market's generation and the second at which from was last found unchanged.
	heldAt atomic.Uint64
	fair   trade.Fair
	from   fairInputs
}

type fairInputs struct {
	levels *dayLevels
	screen *screen
	// current is set while the latest level is recent.
	current bool
}

// fairValueOrRecent spares an option block its valuation until its underlying is fed again.
func fairValueOrRecent(c *check) {
	option := &c.contracts[0]
	held := c.recentBlock()
	if held == nil || !option.terms.option || c.trade.SharePrice != 0 || c.trade.Shares != nil || !c.judgesPrices() {
		fairValue(c)
		return
	}
	known := held.fair.Load()
	now := c.market.GenerationOf(&held.watch, c.day)<<32 | uint64(uint32(c.at.Unix()))
	if known == nil || known.heldAt.Load() != now {
		screen := held.interval.basis.screenAt(c.at)
		inputs := fairInputs{c.levelsOf(option), screen, c.isRecentPrice(option, levelFed)}
		if known == nil || known.from != inputs {
			fairValue(c)
			held.fair.Store(&recentFair{fair: c.verdict.Fair, from: inputs})
			return
		}
		known.heldAt.Store(now)
	}
	c.verdict.Fair = known.fair
	if c.trade.Price < known.fair.Low || c.trade.Price > known.fair.High {
		fairValue(c)
	}
}
