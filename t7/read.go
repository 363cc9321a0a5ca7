package t7

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/trade"
)

// Listing is the reference data of a business day, which turns T7's numbers into contracts and back.
type Listing struct {
	Data *refdata.Snapshot
	Day  trade.Date
	// Product is that of Data, or a cache of it.
	Product func(trade.ProductCode, trade.Date) (*refdata.Product, bool)
}

func (l Listing) contract(id trade.InstrumentID) (trade.Contract, error) {
	contract, listed := l.Data.ByInstrumentID(id, l.Day)
	if !listed {
		return contract, fmt.Errorf("T7 names instrument %s, which the reference data does not list", id)
	}
	return contract.WithoutIdentifiers(), nil
}

// Whole returns the trade without a side. T7 does not tell the terms of a strategy or a flexible contract before it
// has executed, so those are an error.
func (l Listing) Whole(t *Trade) (trade.Trade, error) {
	whole := trade.Trade{Type: TypeOf(t.Terms.TrdType), Price: t.Terms.LastPx, TESID: t.TESID()}
	whole.AgreedAt = t.Terms.TransBkdTime.Time()
	whole.IndexLevel = trade.Price(t.Terms.RelatedClosePrice) * pricesPerLevel
	for _, side := range t.Sides {
		if side.Side == eti.Buy {
			whole.Quantity += side.AllocQty.Contracts()
		}
	}
	var err error
	whole.Contract, err = l.contract(t.Terms.SecurityID)
	return whole, err
}

// Executions returns each of our sides that stream 8 has reported in full.
func (l Listing) Executions(t *Trade) (executions []trade.Trade, err error) {
	// A preliminary trade is reported again with its final price.
	fills := seq.Filter(t.fills, func(m *eti.Message) bool { return m.TradeReportType == t.fills[0].TradeReportType })
	legs := map[uint32][]*eti.Message{}
	for _, fill := range fills {
		side := []*eti.Message{fill}
		if fill.TotNumTradeReports > 1 && fill.RelatedSecurityID != 0 {
			side = append(legs[fill.StrategyLinkID], fill)
			legs[fill.StrategyLinkID] = side
			if len(side) != int(fill.TotNumTradeReports) {
				continue
			}
		}
		execution, err := l.execution(t, side)
		if err != nil {
			return nil, err
		}
		executions = append(executions, execution)
	}
	return executions, nil
}

// execution writes a strategy as bought, with each leg on the side that we took.
func (l Listing) execution(t *Trade, fills []*eti.Message) (trade.Trade, error) {
	done := trade.Trade{
		Type: TypeOf(fills[0].TrdType), Side: trade.Buy, TESID: t.TESID(), Clearing: clearingOf(fills[0]),
		IndexLevel: trade.Price(t.Terms.RelatedClosePrice) * pricesPerLevel,
	}
	for _, fill := range fills {
		contract, err := l.contract(fill.SecurityID)
		if err != nil {
			return done, err
		}
		leg := trade.Leg{Contract: contract, Side: SideOf(fill.Side), Ratio: fill.LastQty.Contracts()}
		leg.Price = trade.Some(fill.LastPx)
		if leg.Ratio < 1 {
			return done, fmt.Errorf("T7 reports less than one contract of %s", contract.Name())
		}
		done.Legs = append(done.Legs, leg)
	}
	if leg := done.Legs[0]; len(fills) == 1 {
		done.Contract, done.Side, done.Quantity, done.Price = leg.Contract, leg.Side, leg.Ratio, leg.Price.Price
		done.Legs = nil
		return done, nil
	}
	err := done.JoinLegs(done.Legs, trade.HedgeAmong(done.Legs))
	return done, err
}

func clearingOf(fill *eti.Message) trade.Clearing {
	c := trade.Clearing{
		Trader:   trade.Trader(fill.RootPartyExecutingFirm + fill.RootPartyExecutingTrader),
		Capacity: nameOf(capacities, fill.TradingCapacity), Position: nameOf(positions, fill.PositionEffect),
	}
	c.ClearingAccount, _ = trade.ParseClearingAccount(fill.Account) // any other is no help in finding ours
	if fill.RootPartyIDClientID != nil {
		c.ClientID = trade.ShortCode(strconv.FormatUint(*fill.RootPartyIDClientID, 10))
	}
	return c
}

// pricesPerLevel is how many steps of a price make one of an eti.Level.
const pricesPerLevel = 100

// T7's numbers for our names.
var (
	trdTypes = map[trade.Type]eti.TrdType{
		trade.Block: 1, trade.EFS: 12, trade.Vola: 1000, trade.EFPF: 1001, trade.EFPI: 1002, trade.TAM: 1004,
		trade.EnLight: 1006, trade.QTPIP: 1007,
	}
	sides      = map[trade.Side]eti.Side{trade.Buy: eti.Buy, trade.Sell: eti.Sell}
	capacities = map[trade.Capacity]uint8{trade.Customer: 1, trade.Principal: 5, trade.MarketMaker: 6}
	positions  = map[trade.Position]string{trade.Open: "O", trade.Close: "C"}
)

func nameOf[Name ~string, Code comparable](codes map[Name]Code, code Code) Name {
	for name := range codes {
		if codes[name] == code {
			return name
		}
	}
	return ""
}

// TypeOf takes a type that tesgate does not know for a block, so that it still counts.
func TypeOf(trdType eti.TrdType) trade.Type { return cmp.Or(nameOf(trdTypes, trdType), trade.Block) }

// SideOf returns our name of T7's side.
func SideOf(side eti.Side) trade.Side { return nameOf(sides, side) }
