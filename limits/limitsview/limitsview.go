// Package limitsview lays out an account's limits and their use as a table for people.
package limitsview

import (
	"strconv"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/limits/limitsfile"
)

// Header names the columns of Rows, with tabs between them.
const Header = "ACCOUNT\tCOVERS\tUNIT\tA TRADE\tA DAY\tBOUGHT\tSOLD\tUSED\tCOLLAR\tTYPES"

// Rows shows an account to people: a row for each limit's contracts, and one for its notional if it has any.
func Rows(a limits.Account) [][]string {
	name := limitsfile.Name(a.Account)
	if len(a.Limits) == 0 {
		return [][]string{{name, "nothing", "", "", "", "", "", "", "", ""}}
	}
	var rows [][]string
	for _, l := range a.Limits {
		rows = append(rows, contractsRow(name, l))
		if l.Used.BoughtNotional != nil {
			rows = append(rows, notionalRow(l))
		}
	}
	return rows
}

func contractsRow(name string, l limits.Limit) []string {
	percent := ""
	if l.Used.Percent != nil {
		percent = strconv.FormatInt(*l.Used.Percent, 10) + "%"
	}
	collar := limitsfile.Text(l.MaxPriceDeviation)
	if l.CollarFrom == limits.FromFairValue {
		collar += " from fair value"
	}
	return []string{
		name, string(l.Product) + string(l.Class), "contracts",
		limitsfile.Text(l.MaxTradeQuantity), limitsfile.Text(l.MaxDailyQuantity),
		l.Used.Bought.String(), l.Used.Sold.String(), percent, collar, limitsfile.Types(l),
	}
}

func notionalRow(l limits.Limit) []string {
	remark := ""
	if l.Used.Uncounted {
		remark = "incomplete"
	}
	return []string{
		"", "", string(l.Currency), limitsfile.Text(l.MaxTradeNotional), limitsfile.Text(l.MaxDailyNotional),
		limitsfile.Text(l.Used.BoughtNotional), limitsfile.Text(l.Used.SoldNotional), remark, "", "",
	}
}
