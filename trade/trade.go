package trade

import (
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"
)

// Contract names one future or option series, by its fields, its ISIN or its instrument id.
type Contract struct {
	Product ProductCode `json:"product,omitzero"`
	Expiry  Expiry      `json:"expiry,omitzero"`
	PutCall PutCall     `json:"put_call,omitzero"`
	Strike  Price       `json:"strike,omitzero"`
	// Version counts corporate actions; the standard series is 0.
	Version uint8 `json:"version,omitzero"`
	ISIN    ISIN  `json:"isin,omitzero"`
	Flex    bool  `json:"flex,omitzero"`
	// InstrumentID may stand for the other fields, as ISIN may.
	InstrumentID InstrumentID `json:"instrument_id,omitzero"`
}

// WithoutIdentifiers returns the contract as its terms alone name it, with no ISIN or instrument id.
func (c Contract) WithoutIdentifiers() Contract {
	c.ISIN = ""
	c.InstrumentID = 0
	return c
}

// Name returns the contract as messages write it, such as "OESX 2027-03 CALL 5800".
func (c Contract) Name() string {
	if c.Product == "" && c.ISIN == "" && c.InstrumentID != 0 {
		return "instrument " + c.InstrumentID.String()
	}
	if c.Product == "" {
		return string(c.ISIN)
	}
	name := append(make([]byte, 0, 64), c.Product...)
	if c.Expiry != 0 {
		name = c.Expiry.Append(append(name, ' '))
	}
	if c.PutCall != "" {
		name = c.Strike.Append(append(append(append(name, ' '), c.PutCall...), ' '))
	}
	if c.Version != 0 {
		name = append(append(name, " version "...), Quantity(c.Version).String()...)
	}
	return string(name)
}

// Trade is an off-book trade as a broker would enter it.
type Trade struct {
	ID   string `json:"id,omitzero"`
	Type Type   `json:"type,omitzero"`
	// Contract is empty for a strategy, which has Legs.
	Contract
	// Price is the net price of a strategy, and the spread in basis points of a total return future.
	Price Price `json:"price"`
	// Quantity is the total bought where the trade has Sides.
	Quantity Quantity `json:"quantity"`
	Side     Side     `json:"side,omitzero"`
	Account  Account  `json:"account,omitzero"`
	// Sides are all parties of a trade with more than our one side.
	Sides []Party `json:"sides,omitempty"`
	Legs  []Leg   `json:"legs,omitempty"`
	// Hedge is an option strategy's futures hedge, outside the net price.
	Hedge *Hedge `json:"hedge,omitzero"`
	// Reference is what an EFP or EFS is traded against.
	Reference *Reference `json:"reference,omitzero"`
	// Option is the options trade that a Vola trade hedges.
	Option *Option `json:"option,omitzero"`
	// AtIndexClose marks an EFP-I as a trade at index close.
	AtIndexClose bool `json:"at_index_close,omitzero"`
	// IndexLevel is the agreed level of a TAM trade.
	IndexLevel Price     `json:"index_level,omitzero"`
	AgreedAt   time.Time `json:"agreed_at,omitzero"`
	// At is the moment of entry to judge; zero means now.
	At time.Time `json:"at,omitzero"`
	// Replaces is the id of the reservation that this one amends.
	Replaces string `json:"replaces,omitzero"`
	Tags     Tags   `json:"tags,omitempty"`
	// Market counts for this trade only.
	Market *Market `json:"market,omitzero"`
	// Shares is the hedge of stock options. SharePrice gives its price alone, and leaves its side and size unchecked.
	Shares     *Shares `json:"shares,omitzero"`
	SharePrice Price   `json:"share_price,omitzero"`
	// TESID is T7's id for a trade that it has taken.
	TESID string `json:"tes_id,omitzero"`
	// Intended says that the sender has seen the likely slip and means it.
	Intended bool `json:"intended,omitzero"`
	// Clearing is that of our one side. A trade with Sides has it on each of them.
	Clearing
}

// OurSide returns the trade's side, or else the one side that its account is on. It is empty if there is neither.
func (t *Trade) OurSide() (side Side) {
	if t.Side != "" || t.Account == "" {
		return t.Side
	}
	for _, party := range t.Sides {
		if party.Account != t.Account {
			continue
		}
		if side == party.Side.Opposite() {
			return ""
		}
		side = party.Side
	}
	return side
}

// PriceOfShares returns the price of a hedge in shares, or 0, and the field that gives it.
func (t *Trade) PriceOfShares() (price Price, field string) {
	if t.Shares != nil {
		return t.Shares.Price, "shares.price"
	}
	return t.SharePrice, "share_price"
}

// Market is what the broker's screen shows for a future on the trade's underlying, or for the share.
type Market struct {
	// Expiry names the future. Without it, the levels are those of the future that the broker most likely means.
	Expiry  Expiry    `json:"expiry,omitzero"`
	Last    NullPrice `json:"last,omitzero"`
	DayHigh NullPrice `json:"day_high,omitzero"`
	DayLow  NullPrice `json:"day_low,omitzero"`
}

// Party is one side of a multilateral trade.
type Party struct {
	Side     Side     `json:"side"`
	Quantity Quantity `json:"quantity"`
	Account  Account  `json:"account,omitzero"`
	Clearing
}

// Leg is one contract of a strategy. Its side is that of the strategy's buyer.
type Leg struct {
	Contract
	Side  Side      `json:"side"`
	Ratio Quantity  `json:"ratio"`
	Price NullPrice `json:"price,omitzero"`
}

// Hedge is the futures leg of an option strategy. Its side is that of the strategy's buyer.
type Hedge struct {
	Contract
	Side     Side     `json:"side"`
	Quantity Quantity `json:"quantity"`
	Price    Price    `json:"price"`
}

// Shares is the hedge of stock options in the share itself. Its side is that of the options' buyer.
type Shares struct {
	Side Side `json:"side"`
	// Quantity counts shares, not contracts.
	Quantity Quantity `json:"quantity"`
	Price    Price    `json:"price"`
}

// Option is the options trade behind a Vola trade: one contract, or Legs.
type Option struct {
	Contract
	Legs     []Leg    `json:"legs,omitempty"`
	Side     Side     `json:"side"`
	Quantity Quantity `json:"quantity"`
	// Delta is per option, or the signed net for the buyer of Legs.
	Delta   NullPrice `json:"delta,omitzero"`
	TradeID string    `json:"trade_id,omitzero"`
}

// Reference is the transaction that an EFP or EFS is traded against.
type Reference struct {
	Kind ReferenceKind `json:"kind,omitzero"`
	ID   string        `json:"id,omitzero"`
	// Side is what the futures party does in the reference; paying fixed is Sell.
	Side                Side            `json:"side,omitzero"`
	Currency            Currency        `json:"currency,omitzero"`
	ISIN                ISIN            `json:"isin,omitzero"`
	Nominal             decimal.Decimal `json:"nominal,omitzero"`
	Value               decimal.Decimal `json:"value,omitzero"`
	Maturity            Date            `json:"maturity,omitzero"`
	HedgeType           string          `json:"hedge_type,omitzero"`
	IndexMembers        Quantity        `json:"index_members,omitzero"`
	IndexWeightPercent  NullPrice       `json:"index_weight_percent,omitzero"`
	MembersValuePercent NullPrice       `json:"members_value_percent,omitzero"`
	MasterAgreement     string          `json:"master_agreement,omitzero"`
	Start               Date            `json:"start,omitzero"`
	End                 Date            `json:"end,omitzero"`
}

// Tag is one item of the caller's own data.
type Tag struct{ Key, Value string }

// Tags are echoed and journalled, never judged. In JSON they are an object of strings.
type Tags []Tag

// MarshalJSON writes an object with sorted keys.
func (t Tags) MarshalJSON() ([]byte, error) {
	object := make(map[string]string, len(t))
	for _, tag := range t {
		object[tag.Key] = tag.Value
	}
	return json.Marshal(object)
}

// UnmarshalJSON reads an object of strings, and sorts it by key.
func (t *Tags) UnmarshalJSON(data []byte) error {
	var object map[string]string
	err := json.Unmarshal(data, &object)
	*t = nil
	for _, key := range slices.Sorted(maps.Keys(object)) {
		*t = append(*t, Tag{key, object[key]})
	}
	return err
}
