package reffile

import (
	"strings"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
)

var (
	numberTextCell = codec[string]{table.Number, parseText, formatText}
	// legsCell has no limit of its own: twenty legs are longer than other text, and the catalogue refuses more.
	legsCell = codec[string]{table.Text, func(s string) (string, error) { return strings.Clone(s), nil }, formatText}
)

var strategyColumns = []column[strategies.Row]{
	requiredKey(field("name", textCell, func(r *strategies.Row) *string { return &r.Name })),
	field("instrument_type", textCell, func(r *strategies.Row) *string { return &r.InstrumentType }),
	field("legs", legsCell, func(r *strategies.Row) *string { return &r.Legs }),
	field("floor_ticks", numberTextCell, func(r *strategies.Row) *string { return &r.FloorTicks }),
	field("hedge", textCell, func(r *strategies.Row) *string { return &r.Hedge }),
	field("max_delta", numberTextCell, func(r *strategies.Row) *string { return &r.MaxDelta }),
	field("first_quarter", textCell, func(r *strategies.Row) *string { return &r.FirstQuarter }),
	since(format3, field("subtype", numberTextCell, func(r *strategies.Row) *string { return &r.SubType })),
}

var strategiesFile = file[strategies.Row]{
	name:    "strategies",
	columns: strategyColumns,
	check:   checkStrategy,
	needs:   func(*strategies.Row) format { return format2 },
	whole:   true,
}

func checkStrategy(r *strategies.Row) (string, error) {
	_, err := r.Strategy()
	return "", err
}

// Catalogue returns the strategies of the rules, or the built-in ones if they have none.
func (r *Rules) Catalogue() (*strategies.Catalogue, error) {
	if len(r.Strategies) == 0 {
		return strategies.BuiltIn(), nil
	}
	return strategies.Parse(r.Strategies)
}
