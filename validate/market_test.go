package validate_test

import (
	"regexp"

	"github.com/tesgate/tesgate/trade"
)

var tradedAt = regexp.MustCompile(`has traded at ([0-9.]+) or`)

// levelIn returns the level that a passes_if names, if it names one.
func levelIn(passesIf string) trade.NullPrice {
	match := tradedAt.FindStringSubmatch(passesIf)
	if match == nil {
		return trade.NullPrice{}
	}
	return trade.Some(trade.MustPrice(match[1]))
}
