// Package eurexapi reads Eurex's Reference Data API, live or from saved answers.
package eurexapi

import (
	"bytes"
	"math"
	"strconv"
	"unique"

	"github.com/tesgate/tesgate/trade"
)

// Every field of the API may be null, which is the zero value here.
// A row's fields are also its query: the tag `api` marks those without which a table is of no use,
// and those of an older schema, which are asked for only when the newer one is refused.

// Word is a string that many rows share.
type Word string

// UnmarshalText keeps one copy of each word.
func (w *Word) UnmarshalText(text []byte) error {
	*w = Word(unique.Make(string(text)).Value())
	return nil
}

// Number is a Float of the API, read as decimal text.
type Number struct {
	Price trade.Price
	Valid bool
	// Inexact is set where the text does not fit a price. Price is then rounded, or 0 if it is too large.
	Inexact bool
}

// UnmarshalJSON never fails on a number, so that one odd figure does not cost the whole table.
func (n *Number) UnmarshalJSON(data []byte) error {
	text := string(bytes.Trim(data, `"`))
	*n = Number{}
	if text == "null" || text == "" {
		return nil
	}
	if price, err := trade.ParsePrice(text); err == nil {
		*n = Number{Price: price, Valid: true}
	} else if f, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(f) < 1e9 {
		n.Price, _ = trade.ParsePrice(strconv.FormatFloat(f, 'f', 8, 64)) // nine digits and eight decimals always fit
	}
	n.Inexact = !n.Valid
	return nil
}

// Null returns the number if it is exact.
func (n Number) Null() trade.NullPrice {
	if !n.Valid {
		return trade.NullPrice{}
	}
	return trade.Some(n.Price)
}

// ProductInfo is a row of ProductInfos.
type ProductInfo struct {
	Product                                      Word `api:"required"`
	Name, ProductISIN                            string
	ProductLine, ProductType, ProductTypeCode    Word
	Currency, Underlying, UnderlyingCategory     Word
	ContractSize, TickSize, TickValue, MaxTESQty Number
	ProductID, Partition                         Number
}

// Contract is a row of Contracts.
type Contract struct {
	Product                                     Word       `api:"required"`
	ContractID                                  int64      `api:"required"`
	CallPut                                     Word       `api:"required"`
	Strike                                      Number     `api:"required"`
	VersionNr                                   int32      `api:"required"`
	LastTradingDate                             trade.Date `api:"required"`
	InstrumentID                                int64
	ContractDate, ExpirationDate                trade.Date
	FirstTradingDate, SettlementDate            trade.Date
	ISIN                                        string
	MasterContract, PrimaryContract             Word
	ContractCycle, ExerciseStyle                Word
	ContractSize, SettlementPrice, OptionsDelta Number
	PreviousDaySettlementPrice                  Number `api:"for SettlementPrice"`
}

// Expiration is a row of Expirations.
type Expiration struct {
	Product, MasterContract Word `api:"required"`
	ExpirationIndex         int  `api:"required"`
}

// TESProfile is a row of TESProfiles.
type TESProfile struct {
	Product, InstrumentType, TESType         Word           `api:"required"`
	MinLotSize                               trade.Quantity `api:"required"`
	MinExpiryRange                           int            `api:"required"`
	MinLotSizeNonPrimary, NonDisclosureLimit trade.Quantity
	TESminStep                               Number
	AllowBroker                              Word
	MaxTrader                                int
}

// TickRule is a row of TickRules.
type TickRule struct {
	Product, TradeType, InstrumentType Word   `api:"required"`
	StartPrice, PriceStep              Number `api:"required"`
	EndPrice                           Number
}

// Hours is a row of TradingHours.
type Hours struct {
	Product, StartTES, EndTES Word `api:"required"`
	LTDTES                    Word
}

// Holiday is a row of Holidays.
type Holiday struct {
	Product Word       `api:"required"`
	Holiday trade.Date `api:"required"`
}

// Settlement is a row of SettlementPrices.
type Settlement struct {
	ContractID              int64      `api:"required"`
	SettlementPrice         Number     `api:"required"`
	SettlementDate          trade.Date `api:"required"`
	ContractType, PriceType Word
}

// VendorCode is a row of VendorCodes. A Vendor that ends in _UL gives the code of the product's underlying.
type VendorCode struct {
	Product, Vendor Word   `api:"required"`
	Code            string `api:"required"`
}

// Table is the rows of one root query.
type Table[R any] struct {
	// Date is the table's own stamp, which may be a weekend or a day to come. It is 0 for a table that was not read.
	Date trade.Date
	Rows []R
	// open is set while every page seen has promised another.
	open bool
}

// Answers holds the tables that tesgate uses, under the API's names.
type Answers struct {
	ProductInfos     Table[ProductInfo]
	TESProfiles      Table[TESProfile]
	TickRules        Table[TickRule]
	TradingHours     Table[Hours]
	Holidays         Table[Holiday]
	VendorCodes      Table[VendorCode]
	Expirations      Table[Expiration]
	Contracts        Table[Contract]
	SettlementPrices Table[Settlement]
	// Missing lists the fields, such as Contracts.OptionsDelta, that the service no longer knows.
	Missing []string
}

// tables is in the order of a download: the small ones first, so that a fault shows early.
// The sizes are those of September 2026, and serve only the progress bar.
func (a *Answers) tables() []namedTable {
	return []namedTable{
		{"ProductInfos", &a.ProductInfos, 3_000}, {"TESProfiles", &a.TESProfiles, 21_000},
		{"TickRules", &a.TickRules, 0}, {"TradingHours", &a.TradingHours, 3_100}, {"Holidays", &a.Holidays, 0},
		{"VendorCodes", &a.VendorCodes, 0}, {"Expirations", &a.Expirations, 34_000},
		{"Contracts", &a.Contracts, 690_000}, {"SettlementPrices", &a.SettlementPrices, 690_000},
	}
}
