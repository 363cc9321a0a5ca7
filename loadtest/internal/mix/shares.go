package mix

import (
	_ "embed"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// Others stands in a table of weights for all products that it does not name.
const Others trade.ProductCode = "*"

//go:embed shares.csv
var sharesFile string

// Shares returns the products' shares of one real day's volume, in basis points.
func Shares() map[trade.ProductCode]float64 {
	shares := map[trade.ProductCode]float64{}
	for line := range strings.Lines(sharesFile) {
		code, figure, _ := strings.Cut(strings.TrimSpace(line), ",")
		if share, err := strconv.ParseFloat(figure, 64); err == nil {
			shares[trade.ProductCode(code)] = share
		}
	}
	return shares
}
