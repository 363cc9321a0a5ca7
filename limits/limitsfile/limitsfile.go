// Package limitsfile reads and writes limits as a table, one row to a limit.
package limitsfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// Firm stands in the account column for the level above the accounts.
const Firm = "(firm)"

// MaxBytes is the size of the largest file.
const MaxBytes = 64 << 20

// Set is the limits of one account, or with an empty name of the firm.
type Set struct {
	Account trade.Account  `json:"account,omitzero"`
	Limits  []limits.Limit `json:"limits"`
}

// The columns between the first and the last are named as the fields of a limit.
var columns = []table.Column{
	{Name: "account", Synonyms: []string{"konto"}, Required: true},
	{Name: "product", Synonyms: []string{"produkt"}},
	{Name: "class"},
	{Name: "types", Synonyms: []string{"type", "trade_types"}},
	{Name: "max_trade_quantity", Kind: table.Count},
	{Name: "max_daily_quantity", Kind: table.Count},
	{Name: "max_trade_notional", Kind: table.Number},
	{Name: "max_daily_notional", Kind: table.Number},
	{Name: "currency", Synonyms: []string{"währung"}},
	{Name: "rates"},
	{Name: "max_price_deviation", Kind: table.Number},
	{Name: "collar_from"},
	{Name: "note", Synonyms: []string{"notes", "comment", "comments", "remark", "remarks"}},
}

var fields = columns[1 : len(columns)-1]

// Read returns the accounts in the file's order.
func Read(name string, src io.ReadSeeker, o table.Options) ([]Set, error) {
	o.MaxBytes, o.MaxRows = MaxBytes, 100_000
	r, err := table.Open(name, src, columns, o)
	if err != nil {
		return nil, err
	}
	// A limit under a misspelt header would be no limit.
	if extra := r.Extra(); len(extra) > 0 {
		return nil, fmt.Errorf("%s: column %.60q is not one of %s", name, extra[0], strings.Join(names(columns), ", "))
	}
	var sets []Set
	places, lines := map[trade.Account]int{}, map[[3]string]int{}
	for r.Next() {
		account, limit, err := readRow(r)
		if err != nil {
			return nil, r.Fault(-1, err)
		}
		if _, found := places[account]; !found {
			places[account], sets = len(sets), append(sets, Set{Account: account})
		}
		scope := [3]string{string(account), string(limit.Product), string(limit.Class)}
		if line, repeated := lines[scope]; repeated {
			return nil, r.Fault(-1, fmt.Errorf("line %d is for the same account and %s", line, scope[1]+scope[2]))
		}
		set := &sets[places[account]]
		lines[scope], set.Limits = r.Line(), append(set.Limits, *limit)
	}
	if r.Err() == nil && len(sets) == 0 {
		return nil, fmt.Errorf("%s holds no limits", name)
	}
	return sets, r.Err()
}

func readRow(r *table.Reader) (trade.Account, *limits.Limit, error) {
	account, err := r.Cell(0)
	switch {
	case err != nil:
		return "", nil, err
	case account == "" || account == "*":
		return "", nil, r.Fault(0, errors.New("needs an account, or "+Firm+" for the firm"))
	case strings.EqualFold(account, Firm):
		account = ""
	case table.Key(account) == table.Key(Firm) && strings.HasPrefix(account, `"`) && strings.HasSuffix(account, `"`):
		account = account[1 : len(account)-1]
	case table.Key(account) == table.Key(Firm):
		// Taken for an account, it would leave the firm without the limit.
		err := fmt.Errorf("write %s for the firm; an account of that name needs quotes: %q", Firm, account)
		return "", nil, r.Fault(0, err)
	}
	cells := map[string]string{}
	for i, column := range fields {
		text, err := r.Cell(i + 1)
		if err != nil {
			return "", nil, err
		}
		if text != "" {
			cells[column.Name] = text
		}
	}
	limit := new(limits.Limit)
	text, err := json.Marshal(cells)
	if err == nil {
		err = limit.UnmarshalJSON(text)
	}
	return trade.Account(account), limit, err
}

func names(columns []table.Column) []string {
	return seq.Map(columns, func(c table.Column) string { return c.Name })
}

// Name is an account as the account column has it. One that could be taken for the firm's level is put in quotes.
func Name(account trade.Account) string {
	switch {
	case account == "":
		return Firm
	case table.Key(string(account)) == table.Key(Firm):
		return `"` + string(account) + `"`
	}
	return string(account)
}

// Rows returns a table, with its header, that Read reads back. It has collar_from only where a limit sets it.
func Rows(sets []Set) [][]table.Value {
	rows := [][]table.Value{nil}
	for _, name := range names(columns[:len(columns)-1]) {
		rows[0] = append(rows[0], table.Value{Text: name})
	}
	width := len(rows[0]) - 1
	for _, set := range sets {
		for _, l := range set.Limits {
			rows = append(rows, []table.Value{
				{Text: Name(set.Account)}, {Text: string(l.Product)}, {Text: string(l.Class)}, {Text: Types(l)},
				number(l.MaxTradeQuantity), number(l.MaxDailyQuantity),
				number(l.MaxTradeNotional), number(l.MaxDailyNotional),
				{Text: string(l.Currency)}, {Text: rates(l)},
				{Text: Text(l.MaxPriceDeviation)}, {Text: string(l.CollarFrom)},
			})
			if l.CollarFrom != "" {
				width = len(rows[0])
			}
		}
	}
	for i := range rows {
		rows[i] = rows[i][:width]
	}
	return rows
}

// Types writes the permitted trade types.
func Types(l limits.Limit) string { return seq.Join(" ", l.Types...) }

func rates(l limits.Limit) string {
	var pairs []string
	for _, currency := range slices.Sorted(maps.Keys(l.Rates)) {
		pairs = append(pairs, string(currency)+"="+l.Rates[currency].String())
	}
	return strings.Join(pairs, " ")
}

// Text is empty for a figure that is not set.
func Text[T fmt.Stringer](figure *T) string {
	if figure == nil {
		return ""
	}
	return (*figure).String()
}

func number[T fmt.Stringer](figure *T) table.Value {
	return table.Value{Text: Text(figure), Number: Text(figure)}
}
