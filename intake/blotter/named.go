package blotter

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/trade"
)

// withFields adds a line's field=value words to its trade. Their values are read as a table's cells are.
func (b *Blotter) withFields(t *trade.Trade, named []line.Field, o table.Options) (trade.Trade, *trade.Reason) {
	d := draftOf(flatten(*t, time.Time{}))
	var fault *trade.Reason
	for _, f := range named {
		fault = cmp.Or(fault, d.setNamed(f, o))
	}
	if fault == nil {
		_, fault = b.settle(d)
	}
	if fault != nil {
		fault.Code = trade.Malformed
		return trade.Trade{ID: d["id"]}, fault
	}
	return wire.ParseTrade(d.json())
}

func (d draft) setNamed(f line.Field, o table.Options) *trade.Reason {
	c, ok := Field(f.Name)
	if !ok || strings.HasSuffix(c.Name, clockSuffix) {
		name := fmt.Sprintf("%.40s", f.Name)
		return &trade.Reason{Actual: name, Message: fmt.Sprintf("%q is not a field of a trade", name)}
	}
	// A price or a quantity that the line has left out is 0.
	if d[c.Name] != "" && d[c.Name] != "0" {
		return &trade.Reason{Field: c.Name, Message: c.Name + " is given twice"}
	}
	text, err := table.Canonical(f.Value, c.Kind, o)
	if err != nil {
		return &trade.Reason{Field: c.Name, Actual: fmt.Sprintf("%.40s", f.Value), Message: c.Name + " " + err.Error()}
	}
	d.set(c, text)
	return nil
}
