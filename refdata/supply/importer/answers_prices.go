package importer

import (
	"strings"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/supply/eurexapi"
	"github.com/tesgate/tesgate/trade"
)

// joinPrices takes one price for each contract from SettlementPrices. Of several, the daily settlement price wins.
func (l *listing) joinPrices() {
	before := refdata.PreviousExchangeDay(l.day)
	var rows []*eurexapi.Settlement
	for i := range l.SettlementPrices.Rows {
		row := &l.SettlementPrices.Rows[i]
		if row.SettlementDate == before && row.SettlementPrice.Valid && l.word(row.ContractType) != "FLEXIBLE" {
			rows = append(rows, row)
		}
	}
	daily := l.dailyTypes(rows, before)
	hasDaily := map[int64]bool{}
	for _, row := range rows {
		if daily[row.PriceType] {
			hasDaily[row.ContractID] = true
		}
	}
	for _, row := range rows {
		was, twice := l.prices[row.ContractID]
		switch {
		case hasDaily[row.ContractID] && !daily[row.PriceType]:
		case twice && was != row.SettlementPrice.Null():
			l.prices[row.ContractID] = trade.NullPrice{}
			l.noteText("prices that contradict another of their contract; "+
				"--spelling TYPE=DAILY names the PriceType that counts", clip(string(row.PriceType)))
		default:
			l.prices[row.ContractID] = row.SettlementPrice.Null()
		}
	}
}

// dailyTypes finds the words for a daily settlement price, which Eurex does not publish. Such a word says so itself,
// or all its prices agree with those that Contracts gives for the same day.
func (l *listing) dailyTypes(rows []*eurexapi.Settlement, day trade.Date) map[eurexapi.Word]bool {
	official := map[int64]trade.Price{}
	for i := range l.Contracts.Rows {
		if row := &l.Contracts.Rows[i]; row.SettlementDate == day && row.SettlementPrice.Valid {
			official[row.ContractID] = row.SettlementPrice.Price
		}
	}
	named, agreeing := map[eurexapi.Word]bool{}, map[eurexapi.Word]bool{}
	for _, row := range rows {
		if word := l.word(row.PriceType); strings.HasPrefix(word, "DAILY") {
			named[row.PriceType] = true
		}
		if price, ok := official[row.ContractID]; ok {
			soFar, seen := agreeing[row.PriceType]
			agreeing[row.PriceType] = price == row.SettlementPrice.Price && (soFar || !seen)
		}
	}
	if len(named) > 0 {
		return named
	}
	return agreeing
}

// settlement takes only a price of the product's last trading day before the batch's.
func (l *listing) settlement(row *eurexapi.Contract) trade.NullPrice {
	day := refdata.PreviousExchangeDay(l.day)
	for day > row.SettlementDate && l.closed[reffile.Holiday{Date: day, Product: trade.ProductCode(row.Product)}] {
		day = refdata.PreviousExchangeDay(day)
	}
	if row.SettlementDate == day && row.SettlementPrice.Valid {
		return row.SettlementPrice.Null()
	}
	if price, ok := l.prices[row.ContractID]; ok {
		return price
	}
	// The older schema has no date. Where the service has dated prices but none of that day, this one is not either.
	if l.SettlementPrices.Date != 0 && len(l.prices) == 0 {
		return trade.NullPrice{}
	}
	return row.PreviousDaySettlementPrice.Null()
}
