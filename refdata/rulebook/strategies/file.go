package strategies

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// Row is a strategy in the catalogue's own file, with its cells in their order.
// Its legs read "buy 1 call; sell 2 call higher; buy 1 call step".
type Row struct {
	Name, InstrumentType, Legs, FloorTicks, Hedge, MaxDelta, FirstQuarter, SubType, Comment string
}

// The words of the rules, in the order of their constants. The rule that has no word is the one meant without any.
var (
	expiryWords = []string{"", "later", "earlier", "other-expiry", "next-quarter"}
	strikeWords = []string{"", "other-strike", "higher", "lower", "same-strike", "first-strike", "step"}
)

func legsText(legs []LegRule) string { return strings.Join(seq.Map(legs, LegRule.text), "; ") }

func (r LegRule) text() string {
	right := cmp.Or(string(r.PutCall), "future")
	text := seq.Join(" ", string(r.Side), r.Ratio.String(), right, expiryWords[r.Expiry], strikeWords[r.Strike])
	return strings.ToLower(text)
}

// Parse reads the catalogue's own file. An error names the line, of which the header is the first.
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
	s := &Strategy{Name: strings.ToUpper(r.Name), Type: typeNamed(r.InstrumentType), HasFloor: r.FloorTicks != ""}
	if s.Type == 0 {
		return nil, fmt.Errorf("instrument_type %q is not one of %s", r.InstrumentType, strings.Join(typeNames, ", "))
	}
	for text := range strings.SplitSeq(r.Legs, ";") {
		leg, err := parseLeg(strings.Fields(strings.ToLower(text)))
		if err != nil {
			return nil, fmt.Errorf("leg %d %w", len(s.Legs)+1, err)
		}
		s.Legs = append(s.Legs, leg)
	}
	if r.FirstQuarter != "" {
		_, err := fmt.Sscanf(r.FirstQuarter, "%d to %d", &s.FirstQuarter, &s.LastQuarter)
		if err != nil || s.FirstQuarter < 1 || s.LastQuarter < s.FirstQuarter {
			return nil, fmt.Errorf("first_quarter %q is not a range such as 5 to 8", r.FirstQuarter)
		}
	}
	return s, cmp.Or(
		readCell(&s.FloorTicks, "floor_ticks", r.FloorTicks, cells.Whole(0, math.MaxUint8)),
		readCell(&s.Hedge, "hedge", r.Hedge, trade.ParseSide),
		readCell(&s.MaxDelta, "max_delta", r.MaxDelta, cells.Positive(trade.ParsePrice)),
		readCell(&s.SubType, "subtype", r.SubType, cells.Whole[SubType](0, math.MaxInt32)),
		s.check())
}

// readCell leaves the field as it is for an empty cell.
func readCell[T any](field *T, column, text string, parse func(string) (T, error)) (err error) {
	if text != "" {
		*field, err = parse(text)
	}
	if err != nil {
		return fmt.Errorf("%s %q %w", column, text, err)
	}
	return nil
}

func parseLeg(words []string) (leg LegRule, err error) {
	if len(words) < 3 {
		return leg, errors.New(`does not begin like "buy 1 call"`)
	}
	right := strings.TrimPrefix(words[2], "future")
	err = cmp.Or(
		readCell(&leg.Side, "has the side", words[0], trade.ParseSide),
		readCell(&leg.Ratio, "has the ratio", words[1], cells.Whole[trade.Quantity](1, math.MaxUint16)),
		readCell(&leg.PutCall, "has the right", right, trade.ParsePutCall))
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
