package t7

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/trade"
)

// Order is a trade in T7's terms. Where Create is set, Adopt must have its answer before the order is used.
type Order struct {
	eti.Terms
	// Create asks T7 for the id of a strategy or a flexible contract.
	Create *eti.Message
	// Turned is set where the trade's buyer sells T7's instrument, at the negated price.
	Turned bool

	trade   *trade.Trade
	listing Listing
}

// Choices are what an entry says beyond the trade's own fields.
type Choices struct {
	// Settlement and Exercise are a flexible contract's. They default to those of the listed contracts.
	Settlement Settlement `json:"settlement,omitzero"`
	Exercise   Exercise   `json:"exercise,omitzero"`
	// Withhold asks Eurex to put off the trade's publication.
	Withhold bool `json:"withhold,omitzero"`
}

// Unfit says why a trade cannot be put into T7's terms.
type Unfit struct {
	// Fields are those that the trade lacks, or whose values T7 does not take.
	Fields  []string
	Message string
}

func (e *Unfit) Error() string { return e.Message }

func unfit(field, format string, args ...any) *Unfit {
	return &Unfit{[]string{field}, fmt.Sprintf(format, args...)}
}

// Lacking returns an *Unfit that names the fields, or nil if there are none.
func Lacking(fields ...string) error {
	if len(fields) == 0 {
		return nil
	}
	return &Unfit{fields, "T7 needs " + strings.Join(fields, ", ") + ", which the trade lacks"}
}

// Order names a trade's instrument and price. That is enough to ask for bounds, or to compare it with an entry.
func (l Listing) Order(t *trade.Trade, v *trade.Verdict, choices Choices) (*Order, error) {
	o := &Order{trade: t, listing: l}
	o.TrdType = trdTypes[cmp.Or(t.Type, trade.Block)]
	o.LastPx = t.Price
	o.RelatedClosePrice = eti.Level(t.IndexLevel / pricesPerLevel)
	if !choices.Withhold {
		o.TradePublishIndicator = 1
	}
	switch {
	case len(t.Legs) > 0 || t.Hedge != nil:
		return o, o.strategy(v)
	case t.Flex:
		return o, o.flexible(choices)
	}
	found, err := l.find(t.Contract, "")
	found.TrdType = o.TrdType
	o.Instrument = found
	return o, err
}

// hedgeTypes are in the order of T7's numbers.
var hedgeTypes = []string{"DURATION", "NOMINAL", "PRICE_FACTOR"}

// T7's numbers for what describes a reference transaction.
const (
	swapStart       = 8
	swapEnd         = 9
	basketReference = 104
)

// Describe adds what only an entry needs. A Vola trade's options were done under the TES id optionsID.
func (o *Order) Describe(optionsID string) error {
	t := o.trade
	o.TransBkdTime = eti.TimestampOf(t.AgreedAt)
	splitsAFuture := func(party trade.Party) bool { return party.Quantity%Multiplier(t) != 0 }
	switch {
	case slices.ContainsFunc(t.Sides, splitsAFuture):
		return unfit("sides", "a side would get a fraction of a future: each must be a multiple of %s", Multiplier(t))
	case t.Type == trade.EnLight:
		return unfit("type", "T7 takes an EnLight trade only from a negotiation in EnLight")
	case t.AtIndexClose:
		return unfit("at_index_close", "ETI has no field for a trade at index close: enter it on Eurex's screen")
	case t.IndexLevel%pricesPerLevel != 0:
		return unfit("index_level", "T7 takes an index level with up to six decimals")
	case t.Type == trade.TAM && t.IndexLevel == 0:
		return Lacking("index_level")
	}
	return o.describeRelated(optionsID)
}

// describeRelated adds as much as the trade says of its options or its reference, also where that is too little.
func (o *Order) describeRelated(optionsID string) error {
	switch t := o.trade; t.Type {
	case trade.Vola:
		return o.describeOptions(cmp.Or(t.Option, &trade.Option{}), optionsID)
	case trade.EFPF, trade.EFPI, trade.EFS:
		return o.describeReference(cmp.Or(t.Reference, &trade.Reference{}))
	}
	return nil
}

func (o *Order) describeOptions(option *trade.Option, tesID string) error {
	contract := option.Contract
	if len(option.Legs) > 0 {
		contract = option.Legs[0].Contract
	}
	if listed, found := o.listing.Data.Resolve(contract, o.listing.Day); found {
		contract = listed
	}
	o.RelatedTradeQuantity = eti.Lots(option.Quantity)
	product, unlisted := o.listing.product(contract.Product, "option.")
	if unlisted == nil {
		o.RelatedMarketSegmentID = int32(product.ProductID)
	}
	id, err := strconv.ParseUint(tesID, 10, 32)
	if err != nil || id == 0 {
		return unfit("option.trade_id", "T7 needs the options' TES id, or our id of them once they are executed")
	}
	o.RelatedTradeID = uint32(id)
	return unlisted
}

func (o *Order) describeReference(r *trade.Reference) error {
	var lacking []string
	need := func(field string, given bool) {
		if !given {
			lacking = append(lacking, "reference."+field)
		}
	}
	switch o.trade.Type {
	case trade.EFPF:
		need("isin", r.ISIN != "")
		need("maturity", r.Maturity != 0)
		o.UnderlyingSecurityID = string(r.ISIN)
		o.UnderlyingMaturityDate = dateOf(r.Maturity)
		o.UnderlyingCurrency = string(r.Currency)
	case trade.EFPI:
		need("id", strings.TrimSpace(r.ID) != "")
		o.InstrumentAttributeGrp = []eti.Attribute{{InstrAttribType: basketReference, InstrAttribValue: r.ID}}
		o.UnderlyingQty = inThousands(r.Value)
	default:
		need("start", r.Start != 0)
		need("end", r.End != 0)
		o.InstrumentEventGrp = []eti.Event{
			{EventType: swapStart, EventDate: dateOf(r.Start)}, {EventType: swapEnd, EventDate: dateOf(r.End)},
		}
		o.UnderlyingQty = inThousands(r.Nominal)
		o.UnderlyingCurrency = string(r.Currency)
	}
	name := strings.NewReplacer(" ", "_", "-", "_").Replace(strings.ToUpper(strings.TrimSpace(r.HedgeType)))
	need("hedge_type", name != "")
	hedgeType := slices.Index(hedgeTypes, strings.TrimSuffix(name, "_HEDGE"))
	if hedgeType >= 0 {
		o.HedgeType = new(uint8(hedgeType))
	}
	_, unwritable := eti.Encode(o.Entry("", nil))
	switch {
	case len(lacking) > 0:
		return Lacking(lacking...)
	case hedgeType < 0:
		return unfit("reference.hedge_type", "T7's hedge types are %s", strings.Join(hedgeTypes, ", "))
	case unwritable != nil:
		return unfit("reference.id", "T7 takes a basket's reference of up to 32 ASCII characters")
	}
	return nil
}

// dateOf leaves a missing day missing.
func dateOf(day trade.Date) trade.Expiry {
	if day == 0 {
		return 0
	}
	return day.Expiry()
}

func inThousands(amount decimal.Decimal) eti.Quantity {
	return eti.Quantity(amount.Shift(-3).Mul(decimal.NewFromInt(int64(eti.Lot))).Round(0).IntPart())
}

// Multiplier is how many of a trade's units make one of T7's: the fewest options that go with whole futures.
func Multiplier(t *trade.Trade) trade.Quantity {
	if t.Hedge == nil {
		return 1
	}
	return t.Quantity / trade.CommonDivisor(t.Quantity, t.Hedge.Quantity)
}

// Allocation returns one of a trade's sides as T7 takes it.
func Allocation(t *trade.Trade, turned bool, party trade.Party) eti.Allocation {
	side := sides[party.Side]
	if turned {
		side = side.Opposite()
	}
	return eti.Allocation{
		Side: side, AllocQty: eti.Lots(party.Quantity) / eti.Quantity(Multiplier(t)),
		PartyExecutingFirm: string(party.Trader.Member()), PartyExecutingTrader: party.Trader.User(),
	}
}

// Entry returns the request that enters the trade between the parties.
func (o *Order) Entry(reference string, parties []trade.Party) *eti.Message {
	entry := &eti.Message{Template: eti.Enter, Terms: o.Terms, TradeReportType: eti.Submit, TradeReportID: reference}
	for _, party := range parties {
		entry.SideAllocGrp = append(entry.SideAllocGrp, Allocation(o.trade, o.Turned, party))
	}
	return entry
}

// LackingToApprove names the clearing fields without which T7 refuses an approval.
func LackingToApprove(c trade.Clearing) (fields []string) {
	if c.Capacity == "" {
		fields = append(fields, "capacity")
	}
	if c.Position == "" {
		fields = append(fields, "position")
	}
	if c.Capacity == trade.Customer && c.ClientID == "" {
		fields = append(fields, "client_id")
	}
	return fields
}

// freeTextLength is that of each of T7's three text fields.
const freeTextLength = 12

// Approval returns the request that approves a side of a trade.
func (t *Trade) Approval(side *Side, c trade.Clearing) *eti.Message {
	padded := fmt.Sprintf("%-*s", 3*freeTextLength, c.Text)
	text := func(i int) string { return strings.TrimRight(padded[i*freeTextLength:][:freeTextLength], " ") }
	approval := t.request(eti.Approve, eti.Accept)
	approval.Allocation = side.Allocation
	approval.AllocID = side.IndividualAllocID
	approval.PartyIDTakeUpTradingFirm = string(c.GiveUp)
	approval.Clearing = eti.Clearing{
		TradingCapacity: capacities[c.Capacity], PositionEffect: positions[c.Position],
		Account: string(c.ClearingAccount), FreeText1: text(0), FreeText2: text(1), FreeText3: text(2),
	}
	if client, err := strconv.ParseUint(string(c.ClientID), 10, 64); err == nil {
		approval.PartyIDClientID = &client
	}
	return approval
}
