package strategies

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// Row is a strategy in the catalogue's own file, with its cells in their order.
// Its legs read "buy 1 call; sell 2 call higher; buy 1 call step".
type Row struct {
	Name, InstrumentType, Legs, FloorTicks, Hedge, MaxDelta, FirstQuarter, SubType string
}

// The words of the rules, in the order of their constants. The rule that has no word is the one meant without any.
var (
	expiryWords = []string{"", "later", "earlier", "other-expiry", "next-quarter"}
	strikeWords = []string{"", "other-strike", "higher", "lower", "same-strike", "first-strike", "step"}
)

// Rows returns the catalogue's own file.
func (c *Catalogue) Rows() []Row { return seq.Map(c.all, (*Strategy).row) }

func (s *Strategy) row() Row {
	r := Row{Name: s.Name, InstrumentType: s.Type.String(), Legs: legsText(s.Legs)}
	r.Hedge = strings.ToLower(string(s.Hedge))
	if s.HasFloor {
		r.FloorTicks = strconv.Itoa(s.FloorTicks)
	}
	if s.MaxDelta != 0 {
		r.MaxDelta = s.MaxDelta.String()
	}
	if s.FirstQuarter != 0 {
		r.FirstQuarter = fmt.Sprintf("%d to %d", s.FirstQuarter, s.LastQuarter)
	}
	if s.SubType != 0 {
		r.SubType = strconv.Itoa(int(s.SubType))
	}
	return r
}

func legsText(legs []LegRule) string { return strings.Join(seq.Map(legs, LegRule.text), "; ") }

func (r LegRule) text() string {
	right := cmp.Or(string(r.PutCall), "future")
	text := seq.Join(" ", string(r.Side), r.Ratio.String(), right, expiryWords[r.Expiry], strikeWords[r.Strike])
	return strings.ToLower(text)
}

// Parse reads what Rows writes. An error names the line, of which the header is the first.
func Parse(rows []Row) (*Catalogue, error) {
	var all []*Strategy
	for i, r := range rows {
		s, err := r.Strategy()
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", i+2, err)
		}
		all = append(all, s)
	}
	if len(all) == 0 {
		return nil, errors.New("it lists no strategy")
	}
	return newCatalogue(all), nil
}

// Strategy reads the row.
func (r Row) Strategy() (*Strategy, error) {
	s := &Strategy{Name: strings.ToUpper(r.Name), Type: typeNamed(r.InstrumentType)}
	if s.Type == 0 {
		return nil, cell{"instrument_type", r.InstrumentType}.fault("is not one of " + strings.Join(typeNames, ", "))
	}
	for text := range strings.SplitSeq(r.Legs, ";") {
		leg, err := parseLeg(strings.Fields(strings.ToLower(text)))
		if err != nil {
			return nil, fmt.Errorf("leg %d %w", len(s.Legs)+1, err)
		}
		s.Legs = append(s.Legs, leg)
	}
	if r.FloorTicks != "" {
		ticks, err := strconv.ParseUint(r.FloorTicks, 10, 8)
		if err != nil {
			return nil, cell{"floor_ticks", r.FloorTicks}.fault("is not a whole number from 0 to 255")
		}
		s.HasFloor = true
		s.FloorTicks = int(ticks)
	}
	if r.FirstQuarter != "" {
		_, err := fmt.Sscanf(r.FirstQuarter, "%d to %d", &s.FirstQuarter, &s.LastQuarter)
		if err != nil || s.FirstQuarter < 1 || s.LastQuarter < s.FirstQuarter {
			return nil, cell{"first_quarter", r.FirstQuarter}.fault("is not a range such as 5 to 8")
		}
	}
	hedgeErr := s.readHedge(cell{"hedge", r.Hedge}, cell{"max_delta", r.MaxDelta})
	if err := errors.Join(hedgeErr, s.readSubType(cell{"subtype", r.SubType})); err != nil {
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

// cell is a text with the header that names it in an error.
type cell struct{ column, text string }

func (c cell) fault(problem string) error { return fmt.Errorf("%s %q %s", c.column, c.text, problem) }

func (s *Strategy) readHedge(side, delta cell) (err error) {
	if side.text == "" {
		return nil
	}
	s.Hedge, err = trade.ParseSide(side.text)
	if err != nil {
		return side.fault(err.Error())
	}
	if delta.text == "" {
		return nil
	}
	// A spreadsheet with German settings saves 1.0 as 1,0.
	s.MaxDelta, err = trade.ParsePrice(strings.Replace(delta.text, ",", ".", 1))
	if err != nil || s.MaxDelta <= 0 {
		return delta.fault("is not a number above 0")
	}
	return nil
}

func (s *Strategy) readSubType(subType cell) error {
	if subType.text == "" {
		return nil
	}
	number, err := strconv.ParseUint(subType.text, 10, 31)
	if err != nil {
		return subType.fault("is not a whole number")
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
