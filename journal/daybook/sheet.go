package daybook

import (
	"cmp"
	"encoding/json"
	"io"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// Format is that of a sheet.
type Format string

// The formats.
const (
	CSV  Format = "csv"
	XLSX Format = "xlsx"
)

var (
	// New columns go last, since other programs read the journal's sheet.
	entryColumns = strings.Fields(`entry time kind by program refdata id accounts type product expiry put_call strike
		side quantity price verdict reasons warnings messages settlement margin_parameter day_low day_high add_on tes_id
		replaced_by reason limits limits_before trade legs hedge t7_error`)
	tradeColumns = strings.Fields(`id tes_id state time by accounts type strategy product expiry put_call strike side
		quantity price legs hedge sides verdict reasons warnings exceptions t7_error replaces replaced_by changed_at
		changed_by reason entry`)
	numberColumns = []string{"strike", "quantity", "price"}
)

// cells are a row's texts by column.
type cells map[string]string

// WriteEntries writes the journal as a sheet, an entry to a row.
func WriteEntries(w io.Writer, format Format, entries iter.Seq2[*limits.Entry, error]) error {
	return write(w, format, "Journal", entryColumns, entries, entryCells)
}

// WriteTrades writes a sheet with a trade to a row.
func WriteTrades(w io.Writer, format Format, trades iter.Seq2[*Trade, error]) error {
	return write(w, format, "Trades", tradeColumns, trades, tradeCells)
}

func write[T any](
	w io.Writer, format Format, name string, columns []string, rows iter.Seq2[T, error], cellsOf func(T) cells,
) (err error) {
	var unread error
	values := func(yield func([]table.Value) bool) {
		if !yield(table.Texts(columns...)) {
			return
		}
		for row, err := range rows {
			unread = err
			if err != nil || !yield(cellsOf(row).values(columns)) {
				return
			}
		}
	}
	if format == XLSX {
		err = table.WriteXLSX(w, name, values)
	} else {
		err = table.WriteCSV(w, ',', values)
	}
	return cmp.Or(unread, err)
}

func (c cells) values(columns []string) []table.Value {
	row := make([]table.Value, len(columns))
	for i, column := range columns {
		row[i].Text = c[column]
		if slices.Contains(numberColumns, column) {
			row[i].Number = c[column]
		}
	}
	return row
}

func (c cells) add(column, text string) { c[column] = strings.TrimPrefix(c[column]+"; "+text, "; ") }

func entryCells(e *limits.Entry) cells {
	row := cells{
		"entry": e.Place.String(), "time": e.Time.Format(time.RFC3339Nano), "kind": string(e.Kind), "by": e.By,
		"program": e.Program, "refdata": e.Refdata, "id": e.ID, "accounts": AccountsLine(e.Accounts),
		"tes_id": e.TESID, "t7_error": e.T7Error, "replaced_by": e.ReplacedBy,
		"limits": jsonCell(e.Limits), "limits_before": jsonCell(e.LimitsBefore), "trade": jsonCell(e.Trade),
	}
	row["reason"] = seq.Join("; ", correctionsLine(e.Corrections), e.Reason)
	row.addTerms(e.Trade, e.Verdict)
	row.addVerdict(e.Verdict)
	return row
}

func tradeCells(t *Trade) cells {
	row := cells{
		"id": t.ID, "tes_id": t.TESID, "state": string(t.State), "time": timeCell(cmp.Or(t.Trade.At, t.Time)),
		"by": t.By, "accounts": AccountsLine(t.Accounts), "exceptions": strings.Join(t.Exceptions, "; "),
		"t7_error": t.T7Error, "replaces": t.Trade.Replaces, "replaced_by": t.ReplacedBy, "entry": t.Entry.String(),
		"changed_at": timeCell(t.ChangedAt), "changed_by": t.ChangedBy, "reason": t.Reason,
	}
	row.addTerms(t.Trade, t.Verdict)
	row.addVerdict(t.Verdict)
	return row
}

func (c cells) addTerms(t *trade.Trade, v *trade.Verdict) {
	if t == nil {
		return
	}
	contract := Listed(t.Contract, v, "")
	if len(t.Legs) > 0 {
		contract.Product = Listed(t.Legs[0].Contract, v, LegField(0)).Product
	}
	c["type"] = string(cmp.Or(t.Type, trade.Block))
	c["product"] = string(contract.Product)
	c["expiry"] = contract.Expiry.String()
	c["put_call"] = string(contract.PutCall)
	c["strike"] = trade.NullPrice{Price: contract.Strike, Valid: contract.Strike != 0}.String()
	c["side"] = string(t.Side)
	c["quantity"] = t.Quantity.String()
	c["price"] = t.Price.String()
	c["legs"] = legsLine(t, v)
	c["hedge"] = hedgeLine(t, v)
	for _, party := range t.Sides {
		c.add("sides", words(string(party.Side), party.Quantity.String(), string(party.Account)))
	}
}

func (c cells) addVerdict(v *trade.Verdict) {
	if v == nil {
		return
	}
	c["verdict"] = string(v.Outcome)
	c["strategy"] = cmp.Or(v.T7Strategy.Name, string(v.Strategy))
	c["reasons"] = blotter.Codes(v.Reasons)
	c["warnings"] = blotter.Codes(v.Warnings)
	for _, reason := range slices.Concat(v.Reasons, v.Warnings) {
		c.add("messages", reason.Message)
	}
	for _, f := range v.Figures {
		c.add("settlement", figureCell(f.Settlement))
		c.add("margin_parameter", figureCell(f.MarginParameter))
		c.add("day_low", figureCell(f.DayLow))
		c.add("day_high", figureCell(f.DayHigh))
		c.add("add_on", figureCell(f.AddOn))
	}
}

func timeCell(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.In(trade.Frankfurt()).Format(time.RFC3339)
}

// figureCell is such as "8% [O]".
func figureCell(f trade.Figure) string {
	if !f.Known() {
		return "none"
	}
	return limits.Deviation{Value: f.Value, Percent: f.Percent}.String() + " [" + string(f.Mark) + "]"
}

func jsonCell[T []limits.Limit | *trade.Trade](value T) string {
	text, err := json.Marshal(value)
	if err != nil || string(text) == "null" {
		return ""
	}
	return string(text)
}
