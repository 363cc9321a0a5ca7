package importer

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

const (
	subTypeMarket = iota
	subTypeKind
	subTypeName
	subTypeLegs
	subTypeLeg
	subTypeSide
	subTypeRatio
	subTypeRight
	subTypeExpiry
	subTypeStrike
	subTypeID
	subTypeDefinition
	subTypeFloor
	subTypeHedge
	subTypeDelta
)

// A catalogue needs the columns from subTypeKind to subTypeStrike, though a cell of theirs may be empty.
var subTypeColumns = []table.Column{
	subTypeMarket:     {Name: "Market"},
	subTypeKind:       {Name: "InstrumentType"},
	subTypeName:       {Name: "ShortName", Required: true},
	subTypeLegs:       {Name: "NumberOfLegs", Kind: table.Count, Required: true},
	subTypeLeg:        {Name: "Leg", Kind: table.Count, Required: true},
	subTypeSide:       {Name: "LegBuySell"},
	subTypeRatio:      {Name: "Ratio", Kind: table.Count},
	subTypeRight:      {Name: "CallPut"},
	subTypeExpiry:     {Name: "ExpiryRule"},
	subTypeStrike:     {Name: "StrikeRule"},
	subTypeID:         {Name: "InstrumentSubTypeID", Kind: table.Count},
	subTypeDefinition: {Name: "SubTypeDefinition (BuyPerspective)"},
	subTypeFloor:      {Name: "MinimumNetPrice"},
	subTypeHedge:      {Name: "UnderlyingBuySell"},
	subTypeDelta:      {Name: "MaximumSubTypeDelta", Kind: table.Number},
}

// subTypeWords gives, by column, T7's words as strategies.csv has them.
var subTypeWords = map[int]map[string]string{
	subTypeRight:  {"": "future", "C": "call", "P": "put"},
	subTypeExpiry: {"EQ": "", "GT": "later", "LT": "earlier", "NE": "other-expiry", "NEXT_QUARTER": "next-quarter"},
	subTypeStrike: {
		"": "", "NE": "other-strike", "GT": "higher", "LT": "lower", "EQ": "same-strike",
		"EQ_ONE": "first-strike", "AS_TWO": "step",
	},
	subTypeFloor: {"": "", "ZERO": "0", "ONE_TICK": "1", "TWO_TICKS": "2", "THREE_TICKS": "3", "FOUR_TICKS": "4"},
}

// subTypeRow is a row of T7's file: a strategy with one of its legs.
type subTypeRow struct {
	strategies.Row
	leg, legs, line int
}

// readCatalogue reads T7's instrumentSubTypes file into rows of strategies.csv.
func readCatalogue(b *batch, in input, o table.Options) error {
	reader, err := table.Open(in.name, in.fromStart(), subTypeColumns, o)
	if err != nil {
		return err
	}
	for column := subTypeKind; column <= subTypeStrike; column++ {
		if !reader.Has(column) {
			return fmt.Errorf("%s lacks the column %s", in.name, subTypeColumns[column].Name)
		}
	}
	var rows []subTypeRow
	err = cells.Each(reader, func(row *cells.Row) {
		if isEurex(row.Text(subTypeMarket)) {
			rows = append(rows, readSubType(row))
		}
	})
	if err != nil {
		return err
	}
	b.own = &reffile.Data{}
	strategyOf := func(r subTypeRow) string { return r.InstrumentType + " " + r.Name }
	for _, legs := range seq.GroupBy(rows, strategyOf) {
		if err := b.addStrategy(legs); err != nil {
			return fmt.Errorf("%s, %w", in.name, err)
		}
	}
	if len(b.own.Strategies) == 0 {
		return fmt.Errorf("%s lists no strategy of Eurex", in.name)
	}
	b.kind = "T7's catalogue of strategies"
	b.took = progress.Grouped(len(b.own.Strategies)) + " strategies, in place of those held"
	return nil
}

func isEurex(market string) bool { return market == "" || strings.EqualFold(market, "EUREX") }

func readSubType(row *cells.Row) subTypeRow {
	// An unknown word stays beside its header, which no rule of strategies.csv matches.
	word := func(column int) string {
		if ours, known := subTypeWords[column][row.Text(column)]; known {
			return ours
		}
		return subTypeColumns[column].Name + "=" + row.Text(column)
	}
	number := cells.Whole(1, math.MaxUint8)
	r := subTypeRow{leg: cells.Get(row, subTypeLeg, number), legs: cells.Get(row, subTypeLegs, number)}
	r.line = row.Line()
	r.Row = strategies.Row{
		Name: strings.ToUpper(row.Text(subTypeName)), InstrumentType: strings.ToUpper(row.Text(subTypeKind)),
		Legs:       seq.Join(" ", strings.ToLower(row.Text(subTypeSide)), row.Text(subTypeRatio), word(subTypeRight)),
		FloorTicks: word(subTypeFloor), Hedge: strings.ToLower(row.Text(subTypeHedge)),
		MaxDelta: row.Text(subTypeDelta), SubType: row.Text(subTypeID),
	}
	if r.leg > 1 {
		r.Legs = seq.Join(" ", r.Legs, word(subTypeExpiry), word(subTypeStrike))
	}
	if r.InstrumentType == strategies.PackAndBundle.String() {
		r.FirstQuarter = startOfPack(row.Text(subTypeDefinition))
	}
	return r
}

// addStrategy joins the legs in their order, however the rows were sorted.
func (b *batch) addStrategy(legs []subTypeRow) error {
	slices.SortStableFunc(legs, func(x, y subTypeRow) int { return x.leg - y.leg })
	first := legs[0]
	for i := range max(first.legs, len(legs)) {
		if i == first.legs || i == len(legs) || legs[i].leg != i+1 {
			return fmt.Errorf("line %d: leg %d of %s is missing, or a leg is too many", first.line, i+1, first.Name)
		}
	}
	first.Legs = strings.Join(seq.Map(legs, func(r subTypeRow) string { return r.Legs }), "; ")
	_, err := first.Strategy()
	if first.InstrumentType == strategies.InterProductSpread.String() {
		err = errors.New("the file does not give the products and ratios of an inter-product spread")
	}
	if err == nil {
		b.own.Strategies = append(b.own.Strategies, first.Row)
	} else {
		why := fmt.Sprintf("line %d: %s: %v", first.line, first.Name, err)
		b.noteText("strategies skipped: tesgate cannot apply their rules", clip(why))
	}
	return nil
}

var (
	packStart = regexp.MustCompile(`between the (\d+)\w\w and (\d+)\w\w expiry`)
	ordinals  = strings.NewReplacer("first", "1st", "second", "2nd", "third", "3rd", "fourth", "4th")
)

// startOfPack reads where a pack starts, which the file gives only in its description.
func startOfPack(description string) string {
	if found := packStart.FindStringSubmatch(ordinals.Replace(description)); found != nil {
		return found[1] + " to " + found[2]
	}
	return ""
}

// readTradingParameters reads T7's tradingParameters file, which has one row for each instrument type of a product.
func readTradingParameters(b *batch, in input, o table.Options) error {
	columns := []table.Column{{Name: "market"}, {Name: "Symbol", Required: true}, {Name: "InstrumentType"}}
	reader, err := table.Open(in.name, in.fromStart(), columns, o)
	if err != nil {
		return err
	}
	types := map[trade.ProductCode]strategies.Types{}
	err = cells.Each(reader, func(row *cells.Row) {
		if !isEurex(row.Text(0)) {
			return
		}
		one, err := strategies.ParseTypes(row.Text(2))
		if err != nil {
			b.noteText("rows skipped: tesgate does not know their instrument type", clip(row.Text(2)))
		}
		types[cells.Get(row, 1, trade.ParseProductCode)] |= one
	})
	if err == nil && len(types) == 0 {
		return fmt.Errorf("%s lists no product of Eurex", in.name)
	}
	b.kind = "T7's trading parameters"
	b.mark = trade.Published
	b.addsOnly = true
	for _, code := range slices.Sorted(maps.Keys(types)) {
		b.products = append(b.products, reffile.Product{Product: code, InstrumentTypes: types[code]})
	}
	return b.listRead(err)
}
