// Package importer turns Eurex's files and API answers into a reference data folder.
//
// Each reader makes batches of plain facts. merge.go dates them, and lays them over what the folder holds.
package importer

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// batch is what one file, or one table of the API, says of one day.
type batch struct {
	name, kind string
	// source and mark go on every row. Rows whose sources differ only by a date succeed each other.
	source string
	mark   trade.Mark
	when
	// until is the last day on which the batch can hold, or 0.
	until trade.Date

	products []reffile.Product
	// addsOnly is set where products only add to what is known of a product, and make none known.
	addsOnly bool
	// guessed holds the products whose class was read off a name.
	guessed map[trade.ProductCode]bool
	// profiles replace all earlier ones of the source for each of products.
	profiles []reffile.Profile
	// holidays replace the source's later ones for each product of calendarOf.
	holidays   []reffile.Holiday
	calendarOf map[trade.ProductCode]bool
	contracts  []reffile.Contract
	// onlyExpirationDates is set where a contract's LastTradingDay is in truth the day on which it expires.
	onlyExpirationDates bool
	margins             []margin
	// percentiles is set where the margins are T7's price change percentiles.
	percentiles bool
	// own is rows in the folder's own layout, which are the operator's word and go in as they stand.
	own *reffile.Data

	// took is empty for a calendar, whose closing days are counted.
	took string
	notes
}

// origin is that of a row which the batch gives from the day on.
func (b *batch) origin(day trade.Date) reffile.Origin {
	return reffile.Origin{ValidFrom: day, Confirmed: day, Mark: b.mark, Source: b.source}
}

// when is the day that a batch is for.
type when struct {
	day trade.Date
	// rough is set where only the month or the year is known; day is then its first.
	rough bool
}

var dateInName = regexp.MustCompile(
	`(?:^|[^0-9A-Za-z])(20\d\d)(?:[-_.]?(0[1-9]|1[0-2])(?:[-_.]?(\d\d))?)?(?:$|[^0-9])` +
		`|[A-Za-z](20\d\d)(\d\d)(\d\d)(?:$|\D)`)

// dayFirst matches a date that dateInName would take for a year alone.
var dayFirst = regexp.MustCompile(`(?:^|\D)(\d\d?)([-_.])(\d\d?)[-_.](20\d\d)(?:$|\D)`)

// whenNamed reads a date such as 2021-03-14, 20210314, 14.03.2021, 2016-02 or 2020 off a file's name.
func whenNamed(path string) when {
	name := filepath.Base(path)
	if m := dayFirst.FindStringSubmatch(name); m != nil {
		// Only dots say that the day comes first.
		if day, err := trade.ParseDate(fmt.Sprintf("%s-%02s-%02s", m[4], m[3], m[1])); err == nil && m[2] == "." {
			return when{day: day}
		}
		return when{}
	}
	m := dateInName.FindStringSubmatch(name)
	if m == nil {
		return when{}
	}
	parts := slices.DeleteFunc(m[1:], func(s string) bool { return s == "" })
	rough := len(parts) < 3
	day, err := trade.ParseDate(strings.Join(append(parts, "01", "01")[:3], "-"))
	if err != nil {
		return when{}
	}
	return when{day, rough}
}

var anyDate = regexp.MustCompile(`\d\d?\.\d\d?\.20\d\d|20\d\d(?:[-_.]?\d\d){0,2}`)

// family is a source without its date.
func family(source string) string { return anyDate.ReplaceAllString(source, "") }
