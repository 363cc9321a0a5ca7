package strategies

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// The columns that mark Eurex's two files.
var (
	catalogueColumns = []string{
		"InstrumentType", "ShortName", "NumberOfLegs", "Leg", "LegBuySell", "Ratio", "CallPut",
		"ExpiryRule", "StrikeRule",
	}
	parameterColumns = []string{"Symbol", "InstrumentType"}
)

// T7's words for the rules.
var (
	eurexExpiryRules = map[string]ExpiryRule{
		"EQ": SameExpiry, "GT": LaterExpiry, "LT": EarlierExpiry, "NE": OtherExpiry, "NEXT_QUARTER": NextQuarter,
	}
	eurexStrikeRules = map[string]StrikeRule{
		"": AnyStrike, "NE": OtherStrike, "GT": HigherStrike, "LT": LowerStrike, "EQ": SameStrike,
		"EQ_ONE": FirstStrike, "AS_TWO": SameStep,
	}
	eurexFloors = map[string]int{"ZERO": 0, "ONE_TICK": 1, "TWO_TICKS": 2, "THREE_TICKS": 3, "FOUR_TICKS": 4}
)

// FromEurex reads T7's instrumentSubTypes file, which has one row a leg. It passes over the rows of other exchanges.
// A strategy whose rules it cannot apply is left out, and skipped says why.
func FromEurex(records [][]string) (catalogue *Catalogue, skipped []string, err error) {
	rows, err := rowsOf(records, catalogueColumns...)
	if err != nil {
		return nil, nil, err
	}
	groups, err := byStrategy(rows)
	if err != nil {
		return nil, nil, err
	}
	var all []*Strategy
	for _, legs := range groups {
		s, err := eurexStrategy(legs)
		if err != nil {
			skipped = append(skipped, fmt.Sprintf("line %d: %s: %v", legs[0].line, legs[0].cell("ShortName"), err))
			continue
		}
		all = append(all, s)
	}
	if len(all) == 0 {
		return nil, skipped, errors.New("it lists no strategy of Eurex")
	}
	return newCatalogue(all), skipped, nil
}

// byStrategy gathers the legs of each strategy in their order, however the rows were sorted.
func byStrategy(rows []row) ([][]row, error) {
	var groups [][]row
	places := map[[2]string]int{}
	for _, r := range rows {
		count, err := strconv.ParseUint(r.cell("NumberOfLegs"), 10, 8)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", r.line, r.at("NumberOfLegs").fault("is not a count of legs"))
		}
		key := [2]string{r.cell("InstrumentType"), r.cell("ShortName")}
		if _, ok := places[key]; !ok {
			places[key] = len(groups)
			groups = append(groups, make([]row, count))
		}
		legs := groups[places[key]]
		leg, err := strconv.Atoi(r.cell("Leg"))
		if err != nil || leg < 1 || leg > len(legs) || legs[leg-1].line != 0 {
			return nil, fmt.Errorf("line %d: %w", r.line, r.at("Leg").fault("is not a further leg of "+key[1]))
		}
		legs[leg-1] = r
	}
	for _, r := range rows {
		legs := groups[places[[2]string{r.cell("InstrumentType"), r.cell("ShortName")}]]
		missing := slices.IndexFunc(legs, func(leg row) bool { return leg.line == 0 })
		if missing >= 0 {
			return nil, fmt.Errorf("line %d: leg %d of %s is missing", r.line, missing+1, r.cell("ShortName"))
		}
	}
	return groups, nil
}

func eurexStrategy(rows []row) (*Strategy, error) {
	first := rows[0]
	s := &Strategy{Name: strings.ToUpper(first.cell("ShortName")), Type: typeNamed(first.cell("InstrumentType"))}
	switch s.Type {
	case 0:
		return nil, first.at("InstrumentType").fault("is unknown")
	case InterProductSpread:
		return nil, errors.New("the file does not give the products and ratios of an inter-product spread")
	}
	for i, r := range rows {
		leg, err := eurexLeg(r, i == 0)
		if err != nil {
			return nil, fmt.Errorf("leg %d %w", i+1, err)
		}
		s.Legs = append(s.Legs, leg)
	}
	floor := first.cell("MinimumNetPrice")
	s.FloorTicks, s.HasFloor = eurexFloors[floor]
	if floor != "" && !s.HasFloor {
		return nil, first.at("MinimumNetPrice").fault("is unknown")
	}
	if s.Type == PackAndBundle {
		s.FirstQuarter, s.LastQuarter = startOfPack(first.cell("SubTypeDefinition (BuyPerspective)"))
	}
	if err := s.readSubType(first.at("InstrumentSubTypeID")); err != nil {
		return nil, err
	}
	if err := s.readHedge(first.at("UnderlyingBuySell"), first.at("MaximumSubTypeDelta")); err != nil {
		return nil, err
	}
	return s, s.check()
}

func eurexLeg(r row, first bool) (LegRule, error) {
	leg, err := newLeg(r.cell("LegBuySell"), r.cell("Ratio"), r.cell("CallPut"))
	if err != nil || first {
		return leg, err
	}
	var known bool
	leg.Expiry, known = eurexExpiryRules[r.cell("ExpiryRule")]
	if !known {
		return leg, fmt.Errorf("has the unknown expiry rule %q", r.cell("ExpiryRule"))
	}
	leg.Strike, known = eurexStrikeRules[r.cell("StrikeRule")]
	if !known {
		return leg, fmt.Errorf("has the unknown strike rule %q", r.cell("StrikeRule"))
	}
	return leg, nil
}

var startPattern = regexp.MustCompile(`between the (\w+) and (\w+) expiry`)

// startOfPack reads where a pack starts, which the file gives only in its description.
func startOfPack(description string) (first, last int) {
	found := startPattern.FindStringSubmatch(description)
	if found == nil {
		return 0, 0
	}
	first = ordinal(found[1])
	last = ordinal(found[2])
	if first == 0 || last < first {
		return 0, 0
	}
	return first, last
}

// ordinal reads "fourth" and "21st", and returns 0 for anything else.
func ordinal(word string) int {
	n, err := strconv.Atoi(strings.TrimRight(word, "stndrh"))
	if err != nil {
		return slices.Index([]string{"first", "second", "third", "fourth"}, word) + 1
	}
	return n
}

// TypesFromEurex reads T7's tradingParameters file, which has one row for each instrument type of a product.
// It passes over other exchanges, and over types that have no legs to check, such as flexible contracts.
func TypesFromEurex(records [][]string) (map[trade.ProductCode]Types, error) {
	rows, err := rowsOf(records, parameterColumns...)
	if err != nil {
		return nil, err
	}
	types := map[trade.ProductCode]Types{}
	for _, r := range rows {
		code, err := trade.ParseProductCode(r.cell("Symbol"))
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", r.line, r.at("Symbol").fault(err.Error()))
		}
		types[code] |= typeNamed(r.cell("InstrumentType"))
	}
	if len(types) == 0 {
		return nil, errors.New("it lists no product of Eurex")
	}
	return types, nil
}

// row is a record of one of Eurex's files, by the keys of its headers.
type row struct {
	line  int
	cells map[string]string
}

func (r row) cell(column string) string { return r.cells[table.Key(column)] }
func (r row) at(column string) cell     { return cell{column, r.cell(column)} }

// rowsOf returns the records below the header that are not blank, and not of another exchange.
func rowsOf(records [][]string, needed ...string) (rows []row, err error) {
	if len(records) == 0 {
		return nil, errors.New("it is empty")
	}
	keys := seq.Map(records[0], table.Key)
	for _, name := range needed {
		if !slices.Contains(keys, table.Key(name)) {
			return nil, fmt.Errorf("line 1: the column %s is missing", name)
		}
	}
	for i, record := range records[1:] {
		r := row{i + 2, map[string]string{}}
		for at, text := range record[:min(len(record), len(keys))] {
			r.cells[keys[at]] = strings.TrimSpace(text)
		}
		ofEurex := strings.EqualFold(cmp.Or(r.cell("Market"), "EUREX"), "EUREX")
		if ofEurex && strings.TrimSpace(strings.Join(record, "")) != "" {
			rows = append(rows, r)
		}
	}
	return rows, nil
}
