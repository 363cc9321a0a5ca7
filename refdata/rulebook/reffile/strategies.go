package reffile

import (
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
)

var numberTextCell = codec[string]{table.Number, parseText, formatText}

var strategyColumns = []column[strategies.Row]{
	requiredKey(field("name", textCell, func(r *strategies.Row) *string { return &r.Name })),
	field("instrument_type", textCell, func(r *strategies.Row) *string { return &r.InstrumentType }),
	field("legs", longTextCell, func(r *strategies.Row) *string { return &r.Legs }),
	field("floor_ticks", numberTextCell, func(r *strategies.Row) *string { return &r.FloorTicks }),
	field("hedge", textCell, func(r *strategies.Row) *string { return &r.Hedge }),
	field("max_delta", numberTextCell, func(r *strategies.Row) *string { return &r.MaxDelta }),
	field("first_quarter", textCell, func(r *strategies.Row) *string { return &r.FirstQuarter }),
	since(format3, field("subtype", numberTextCell, func(r *strategies.Row) *string { return &r.SubType })),
	comment(func(r *strategies.Row) *string { return &r.Comment }),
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
