package reffile

import (
	"errors"
	"strings"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
)

// StrategyRow is a row of T7's catalogue, in the words that package strategies reads.
type StrategyRow struct {
	Name, InstrumentType, Legs, FloorTicks, Hedge, MaxDelta, FirstQuarter, SubType string
}

var (
	numberTextCell = codec[string]{table.Number, parseText, formatText}
	// legsCell has no limit of its own: twenty legs are longer than other text, and the catalogue refuses more.
	legsCell = codec[string]{table.Text, func(s string) (string, error) { return strings.Clone(s), nil }, formatText}
)

var strategyColumns = []column[StrategyRow]{
	requiredKey(field("name", textCell, func(r *StrategyRow) *string { return &r.Name })),
	field("instrument_type", textCell, func(r *StrategyRow) *string { return &r.InstrumentType }),
	field("legs", legsCell, func(r *StrategyRow) *string { return &r.Legs }),
	field("floor_ticks", numberTextCell, func(r *StrategyRow) *string { return &r.FloorTicks }),
	field("hedge", textCell, func(r *StrategyRow) *string { return &r.Hedge }),
	field("max_delta", numberTextCell, func(r *StrategyRow) *string { return &r.MaxDelta }),
	field("first_quarter", textCell, func(r *StrategyRow) *string { return &r.FirstQuarter }),
	since(format3, field("subtype", numberTextCell, func(r *StrategyRow) *string { return &r.SubType })),
}

var strategiesFile = file[StrategyRow]{
	name:    "strategies",
	columns: strategyColumns,
	check:   (*StrategyRow).check,
	needs:   func(*StrategyRow) format { return format2 },
	whole:   true,
}

func (r *StrategyRow) check() (string, error) {
	if _, err := catalogueOf([]StrategyRow{*r}); err != nil {
		// The caller knows the true line.
		return "", errors.New(strings.TrimPrefix(err.Error(), "line 2: "))
	}
	return "", nil
}

// StrategyRows returns a catalogue as the rows of strategies.csv.
func StrategyRows(catalogue *strategies.Catalogue) []StrategyRow {
	var rows []StrategyRow
	for _, r := range catalogue.Records()[1:] {
		rows = append(rows, StrategyRow{r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7]})
	}
	return rows
}

// Catalogue returns the strategies of the rules, or the built-in ones if they have none.
func (r *Rules) Catalogue() (*strategies.Catalogue, error) {
	if len(r.Strategies) == 0 {
		return strategies.BuiltIn(), nil
	}
	return catalogueOf(r.Strategies)
}

func catalogueOf(rows []StrategyRow) (*strategies.Catalogue, error) {
	var header []string
	for _, c := range strategyColumns {
		header = append(header, c.Name)
	}
	records := [][]string{header}
	for _, r := range rows {
		records = append(records,
			[]string{r.Name, r.InstrumentType, r.Legs, r.FloorTicks, r.Hedge, r.MaxDelta, r.FirstQuarter, r.SubType})
	}
	return strategies.Parse(records)
}
