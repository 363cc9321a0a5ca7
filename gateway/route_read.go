package gateway

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/trade"
)

// maxTypedBytes has room for a ticket of twenty legs and as many sides, several times over.
const maxTypedBytes = 64 << 10

// typedReading is how a form was read. It has a trade or a fault, unless only numbers were sent.
type typedReading struct {
	Trade       *trade.Trade      `json:"trade,omitzero"`
	Fields      map[string]string `json:"fields,omitzero"`
	Numbers     map[string]string `json:"numbers"`
	Fault       *trade.Reason     `json:"fault,omitzero"`
	ReadBack    string            `json:"read_back,omitzero"`
	Suggestions []string          `json:"suggestions,omitzero"`
}

// readTyped spares the page, and any other form, a reader of its own for numbers, times and symbols.
func (g *Gateway) readTyped(c *call) {
	var typed struct {
		Fields  map[string]string `json:"fields"`
		Numbers map[string]string `json:"numbers"`
	}
	a := argumentsOf(c, "at")
	at := a.moment(time.Time{})
	if a.failed || !c.decode(&typed) {
		return
	}
	reading := typedReading{Numbers: map[string]string{}}
	if typed.Fields != nil {
		options := blotter.Options{Resolver: resolve.New(g.data.current()), At: at, Now: g.clock()}
		row := blotter.ReadTyped(typed.Fields, options)
		reading.Trade = row.Trade
		reading.Fields = row.Fields
		reading.Fault = row.Fault
		reading.ReadBack = row.ReadBack
		reading.Suggestions = row.Suggestions
	}
	for _, name := range slices.Sorted(maps.Keys(typed.Numbers)) {
		text := strings.TrimSpace(typed.Numbers[name])
		number, err := blotter.TypedNumber(name, text)
		if err == nil {
			reading.Numbers[name] = number
		} else if reading.Fault == nil {
			reading.Fault = &trade.Reason{Code: trade.Malformed, Field: name, Message: fmt.Sprintf("%.40q %v", text, err)}
		}
	}
	if reading.Fault != nil {
		reading.Fault.Message = blotter.WithoutFlags(reading.Fault.Message)
	}
	c.reply(http.StatusOK, reading)
}
