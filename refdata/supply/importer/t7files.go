package importer

import (
	"cmp"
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

// subTypeWords gives, by column, T7's words as strategies.csv has them.
var subTypeWords = map[string]map[string]string{
	"CallPut":    {"": "future", "C": "call", "P": "put"},
	"ExpiryRule": {"EQ": "", "GT": "later", "LT": "earlier", "NE": "other-expiry", "NEXT_QUARTER": "next-quarter"},
	"StrikeRule": {
		"": "", "NE": "other-strike", "GT": "higher", "LT": "lower", "EQ": "same-strike",
		"EQ_ONE": "first-strike", "AS_TWO": "step",
	},
	"MinimumNetPrice": {"": "", "ZERO": "0", "ONE_TICK": "1", "TWO_TICKS": "2", "THREE_TICKS": "3", "FOUR_TICKS": "4"},
}

// subTypeWord leaves an unknown word beside its header, which no rule of strategies.csv matches.
func subTypeWord(header, word string) string {
	if ours, known := subTypeWords[header][word]; known {
		return ours
	}
	return header + "=" + word
}

// subTypeRow is a row of T7's file: a strategy with one of its legs.
type subTypeRow struct {
	strategies.Row
	leg, legs, line                                int
	side, ratio, right, expiry, strike, definition string
}

// readCatalogue reads T7's instrumentSubTypes file into rows of strategies.csv.
func readCatalogue(b *batch, in input) error {
	// A catalogue needs these columns, though a cell of theirs may be empty.
	for header := range strings.FieldsSeq("InstrumentType LegBuySell Ratio CallPut ExpiryRule StrikeRule") {
		if !in.has(header) {
			return fmt.Errorf("%s lacks the column %s", in.name, header)
		}
	}
	var r subTypeRow
	number := cells.Of(table.Count, cells.Whole(1, math.MaxUint8))
	reader, err := in.open(
		eurexOnly(),
		cells.Text(&r.InstrumentType, "InstrumentType"),
		cells.Text(&r.Name, "ShortName").Needed(),
		number(&r.legs, "NumberOfLegs").Needed(),
		number(&r.leg, "Leg").Needed(),
		cells.Text(&r.side, "LegBuySell"),
		cells.Unparsed(table.Count)(&r.ratio, "Ratio"),
		cells.Text(&r.right, "CallPut"),
		cells.Text(&r.expiry, "ExpiryRule"),
		cells.Text(&r.strike, "StrikeRule"),
		cells.Unparsed(table.Count)(&r.SubType, "InstrumentSubTypeID"),
		cells.Text(&r.definition, "SubTypeDefinition(BuyPerspective)"),
		cells.Text(&r.FloorTicks, "MinimumNetPrice"),
		cells.Text(&r.Hedge, "UnderlyingBuySell"),
		cells.Unparsed(table.Number)(&r.MaxDelta, "MaximumSubTypeDelta"),
	)
	if err != nil {
		return err
	}
	var rows []subTypeRow
	err = reader.Each(func() error {
		rows = append(rows, r.inOurWords(reader.Line()))
		return nil
	})
	b.own = &reffile.Data{}
	for _, legs := range seq.GroupBy(rows, func(r subTypeRow) string { return r.InstrumentType + " " + r.Name }) {
		err = cmp.Or(err, b.addStrategy(legs))
	}
	if err == nil && len(b.own.Strategies) == 0 {
		return fmt.Errorf("%s lists no strategy of Eurex", in.name)
	}
	b.kind = "T7's catalogue of strategies"
	b.took = progress.Grouped(len(b.own.Strategies)) + " strategies, in place of those held"
	return err
}

// eurexOnly is the column by which the rows of T7's other markets are passed over. It must come first.
func eurexOnly() cells.Column {
	c := cells.Text(new(string), "Market")
	c.Keeps = func(market string) bool { return market == "" || strings.EqualFold(market, "EUREX") }
	return c
}

func (r subTypeRow) inOurWords(line int) subTypeRow {
	r.line = line
	r.Name, r.InstrumentType = strings.ToUpper(r.Name), strings.ToUpper(r.InstrumentType)
	r.FloorTicks = subTypeWord("MinimumNetPrice", r.FloorTicks)
	r.Hedge = strings.ToLower(r.Hedge)
	r.Legs = seq.Join(" ", strings.ToLower(r.side), r.ratio, subTypeWord("CallPut", r.right))
	if r.leg > 1 {
		r.Legs = seq.Join(" ", r.Legs, subTypeWord("ExpiryRule", r.expiry), subTypeWord("StrikeRule", r.strike))
	}
	// Where a pack starts is said only in its description.
	start := packStart.FindStringSubmatch(ordinals.Replace(r.definition))
	if start != nil && r.InstrumentType == strategies.PackAndBundle.String() {
		r.FirstQuarter = start[1] + " to " + start[2]
	}
	return r
}

// addStrategy joins the legs in their order, however the rows were sorted.
func (b *batch) addStrategy(legs []subTypeRow) error {
	slices.SortStableFunc(legs, func(x, y subTypeRow) int { return x.leg - y.leg })
	first := legs[0]
	for i := range max(first.legs, len(legs)) {
		if i == first.legs || i == len(legs) || legs[i].leg != i+1 {
			return fmt.Errorf("%s, line %d: leg %d of %s is missing, or a leg is too many",
				b.name, first.line, i+1, first.Name)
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

// readTradingParameters reads T7's tradingParameters file, which has one row for each instrument type of a product.
func readTradingParameters(b *batch, in input) error {
	b.kind = "T7's trading parameters"
	b.mark = trade.Published
	b.addsOnly = true
	var code trade.ProductCode
	var instrument string
	columns := []cells.Column{
		eurexOnly(), cells.Product(&code, "Symbol").Needed(), cells.Text(&instrument, "InstrumentType"),
	}
	types := map[trade.ProductCode]strategies.Types{}
	err := in.each(columns, func() error {
		one, err := strategies.ParseTypes(instrument)
		if err != nil {
			b.noteText("rows skipped: tesgate does not know their instrument type", clip(instrument))
		}
		types[code] |= one
		return nil
	})
	if err == nil && len(types) == 0 {
		return fmt.Errorf("%s lists no product of Eurex", in.name)
	}
	for _, code := range slices.Sorted(maps.Keys(types)) {
		b.products = append(b.products, reffile.Product{Product: code, InstrumentTypes: types[code]})
	}
	return err
}
