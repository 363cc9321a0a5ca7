package strategies

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// The catalogue's own file has one row a strategy. Its legs read "buy 1 call; sell 2 call higher; buy 1 call step".
var header = []string{
	"name", "instrument_type", "legs", "floor_ticks", "hedge", "max_delta", "first_quarter", "subtype",
}

// The words of the rules, in the order of their constants. The rule that has no word is the one meant without any.
var (
	expiryWords = []string{"", "later", "earlier", "other-expiry", "next-quarter"}
	strikeWords = []string{"", "other-strike", "higher", "lower", "same-strike", "first-strike", "step"}
)

// Records returns the catalogue's own file, with its header.
func (c *Catalogue) Records() [][]string {
	records := [][]string{slices.Clone(header)}
	for _, s := range c.all {
		var floor, maxDelta, quarters, subType string
		if s.HasFloor {
			floor = strconv.Itoa(s.FloorTicks)
		}
		if s.MaxDelta != 0 {
			maxDelta = s.MaxDelta.String()
		}
		if s.FirstQuarter != 0 {
			quarters = fmt.Sprintf("%d to %d", s.FirstQuarter, s.LastQuarter)
		}
		if s.SubType != 0 {
			subType = strconv.Itoa(int(s.SubType))
		}
		hedge := strings.ToLower(string(s.Hedge))
		records = append(records,
			[]string{s.Name, s.Type.String(), legsText(s.Legs), floor, hedge, maxDelta, quarters, subType})
	}
	return records
}

func legsText(legs []LegRule) string {
	texts := make([]string, len(legs))
	for i, leg := range legs {
		right := string(leg.PutCall)
		if right == "" {
			right = "future"
		}
		words := []string{string(leg.Side), leg.Ratio.String(), right, expiryWords[leg.Expiry], strikeWords[leg.Strike]}
		words = slices.DeleteFunc(words, func(word string) bool { return word == "" })
		texts[i] = strings.ToLower(strings.Join(words, " "))
	}
	return strings.Join(texts, "; ")
}

// Parse reads what Records writes. An error names the line, of which the header is the first.
func Parse(records [][]string) (*Catalogue, error) {
	rows, err := rowsOf(records, header[:3]...)
	if err != nil {
		return nil, err
	}
	var all []*Strategy
	for _, r := range rows {
		s, err := parseStrategy(r)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", r.line, err)
		}
		all = append(all, s)
	}
	if len(all) == 0 {
		return nil, errors.New("it lists no strategy")
	}
	return newCatalogue(all), nil
}

func parseStrategy(r row) (*Strategy, error) {
	s := &Strategy{Name: strings.ToUpper(r.cell("name")), Type: typeNamed(r.cell("instrument_type"))}
	if s.Type == 0 {
		return nil, r.fault("instrument_type", "is not one of "+strings.Join(typeNames, ", "))
	}
	for text := range strings.SplitSeq(r.cell("legs"), ";") {
		leg, err := parseLeg(strings.Fields(strings.ToLower(text)))
		if err != nil {
			return nil, fmt.Errorf("leg %d %w", len(s.Legs)+1, err)
		}
		s.Legs = append(s.Legs, leg)
	}
	floor := r.cell("floor_ticks")
	if floor != "" {
		ticks, err := strconv.ParseUint(floor, 10, 8)
		if err != nil {
			return nil, r.fault("floor_ticks", "is not a whole number from 0 to 255")
		}
		s.HasFloor = true
		s.FloorTicks = int(ticks)
	}
	quarters := r.cell("first_quarter")
	if quarters != "" {
		_, err := fmt.Sscanf(quarters, "%d to %d", &s.FirstQuarter, &s.LastQuarter)
		if err != nil || s.FirstQuarter < 1 || s.LastQuarter < s.FirstQuarter {
			return nil, r.fault("first_quarter", "is not a range such as 5 to 8")
		}
	}
	if err := errors.Join(s.readHedge(r, "hedge", "max_delta"), s.readSubType(r, "subtype")); err != nil {
		return nil, err
	}
	return s, s.check()
}

func parseLeg(words []string) (leg LegRule, err error) {
	if len(words) < 3 {
		return leg, errors.New(`does not begin like "buy 1 call"`)
	}
	right := words[2]
	if right == "future" {
		right = ""
	}
	leg, err = newLeg(words[0], words[1], right)
	if err != nil {
		return leg, err
	}
	for _, word := range words[3:] {
		expiry := slices.Index(expiryWords, word)
		strike := slices.Index(strikeWords, word)
		switch {
		case expiry > 0 && leg.Expiry == SameExpiry:
			leg.Expiry = ExpiryRule(expiry)
		case strike > 0 && leg.Strike == AnyStrike:
			leg.Strike = StrikeRule(strike)
		default:
			return leg, fmt.Errorf("has %q; it takes one of %s and one of %s", word,
				strings.Join(expiryWords[1:], ", "), strings.Join(strikeWords[1:], ", "))
		}
	}
	return leg, nil
}

func newLeg(side, ratio, right string) (leg LegRule, err error) {
	leg.Side, err = trade.ParseSide(side)
	if err != nil {
		return leg, fmt.Errorf("has the side %q, which %w", side, err)
	}
	number, err := strconv.ParseUint(ratio, 10, 16)
	if err != nil || number == 0 {
		return leg, fmt.Errorf("has the ratio %q, which is not a whole number above 0", ratio)
	}
	leg.Ratio = trade.Quantity(number)
	if right == "" {
		return leg, nil
	}
	leg.PutCall, err = trade.ParsePutCall(right)
	if err != nil {
		return leg, fmt.Errorf("has the right %q, which %w", right, err)
	}
	return leg, nil
}

func (s *Strategy) readHedge(r row, sideColumn, deltaColumn string) (err error) {
	if r.cell(sideColumn) == "" {
		return nil
	}
	s.Hedge, err = trade.ParseSide(r.cell(sideColumn))
	if err != nil {
		return r.fault(sideColumn, err.Error())
	}
	if r.cell(deltaColumn) == "" {
		return nil
	}
	// A spreadsheet with German settings saves 1.0 as 1,0.
	s.MaxDelta, err = trade.ParsePrice(strings.Replace(r.cell(deltaColumn), ",", ".", 1))
	if err != nil || s.MaxDelta <= 0 {
		return r.fault(deltaColumn, "is not a number above 0")
	}
	return nil
}

func (s *Strategy) readSubType(r row, column string) error {
	if r.cell(column) == "" {
		return nil
	}
	number, err := strconv.ParseUint(r.cell(column), 10, 31)
	if err != nil {
		return r.fault(column, "is not a whole number")
	}
	s.SubType = SubType(number)
	return nil
}

// check refuses a strategy whose rules cannot be applied.
func (s *Strategy) check() error {
	switch {
	case s.Name == "":
		return errors.New("the name is missing")
	case len(s.Legs) > MaxLegs:
		return fmt.Errorf("%s has more than %d legs", s.Name, MaxLegs)
	case s.Legs[0].Expiry != SameExpiry || s.Legs[0].Strike != AnyStrike:
		return fmt.Errorf("the first leg of %s has a rule, but no leg before it", s.Name)
	case len(s.Legs) > 1 && s.Legs[1].Strike == SameStep:
		return fmt.Errorf("the second leg of %s sets the step, so it cannot follow it", s.Name)
	}
	return nil
}
