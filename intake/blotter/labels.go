package blotter

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/internal/table"
)

var (
	sumLabel = regexp.MustCompile(`(?i)(^|\PL)((grand|sub|net)?totale?s?|totaux|sums?|somme|` +
		`(zwischen|gesamt|end)?summen?|(ins)?gesamt|(gesamt|teil)?ergebnis|average|avg|count|anzahl|` +
		`end of (report|file)|ende)(\PL|$)|[Σ∑]|^\d+ (rows|records|trades)$`)
	unitLabel = regexp.MustCompile(`(?i)^[(\[]?(in )?(lots?|contracts?|units?|#|pcs|stück|stk\.?|kontrakte|` +
		`eur|[€$£]|chf|usd|gbp|(index )?points?|pts\.?|(index)?punkte|%|bps?)[)\]]?$`)
)

// isLabelRow reports whether a row that is no trade gives sums or units, or repeats the header.
func (b *Blotter) isLabelRow(r *Row) bool {
	if line.IsFence(r.Cell(0)) || slices.Equal(r.Cells, b.Columns) {
		return true
	}
	cell := func(path string) string { return b.cell(r, path) }
	text := strings.Join(r.Cells, " ")
	if !strings.ContainsFunc(text, unicode.IsDigit) &&
		(unitLabel.MatchString(cell("quantity")) || unitLabel.MatchString(cell("price"))) {
		return true
	}
	// TOTAL is a share too, so a row with a month and a price is a trade.
	dated := table.IsExpiry(cell("expiry")) || slices.ContainsFunc(strings.Fields(cell("product")), table.IsExpiry)
	identified := dated || cell("isin")+cell("instrument_id") != "" || table.IsNumber(cell("tes_id"))
	if identified && cell("price") != "" {
		return false
	}
	namesContract := identified || cell("product")+cell("legs[0].product")+cell("legs[1].product") != ""
	for at, text := range r.Cells {
		isRemark := namesContract && at > 0 && (at >= len(b.columns) || b.columns[at].path == "")
		if !isRemark && sumLabel.MatchString(text) {
			return true
		}
	}
	return false
}
