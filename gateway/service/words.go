package service

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/internal/strictjson"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/trade"
)

// Reading is what became of a trade that was sent in a broker's words: as a line, or with symbols such as VGZ5.
type Reading struct {
	// Trade and ReadBack say how it was taken. After a Fault, Trade is nil.
	Trade    *trade.Trade `json:"trade,omitzero"`
	ReadBack string       `json:"read_back,omitzero"`
	// Suggestions are lines that the sender may have meant.
	Suggestions []string      `json:"suggestions,omitempty"`
	ID          string        `json:"-"`
	Fault       *trade.Reason `json:"-"`
}

// object is a JSON object whose members are yet to be read.
type object map[string]json.RawMessage

func (o object) text(name string) (text string) {
	_ = json.Unmarshal(o[name], &text) // the trade's own reader names a member of the wrong kind
	return text
}

// Read takes what was decoded from sent. It returns nil unless that is a line, or has symbols for products.
func (k *Checker) Read(t *trade.Trade, fault *trade.Reason, sent []byte) *Reading {
	if fault == nil {
		return k.readSymbols(t)
	}
	sent = bytes.TrimSpace(bytes.TrimPrefix(sent, []byte("\ufeff")))
	if len(sent) > 0 && sent[0] != '{' && sent[0] != '[' && !json.Valid(sent) {
		return k.readLine(string(sent), nil)
	}
	var members object
	if strictjson.Unmarshal(sent, &members) != nil || members.text("line") == "" {
		return nil
	}
	text := members.text("line")
	delete(members, "line")
	return k.readLine(text, members)
}

func (k *Checker) readSymbols(t *trade.Trade) *Reading {
	changed, fault := k.Resolver().Tickers(t, k.call.Now)
	switch {
	case fault != nil:
		return &Reading{ID: t.ID, Fault: fault}
	case changed:
		return &Reading{ID: t.ID, Trade: t, ReadBack: line.ReadBack(t)}
	}
	return nil
}

// readLine reads a line as a blotter's row is read, and adds the members that came beside it.
func (k *Checker) readLine(text string, beside object) *Reading {
	at, _ := trade.ParseTime(beside.text("at"))
	b, err := blotter.Read("the line", strings.NewReader(text), blotter.Options{
		Table: table.Options{MaxBytes: wire.MaxTradeBytes, MaxRows: mostLines}, Resolver: k.Resolver(),
		Now: cmp.Or(at, k.call.Now),
	})
	switch {
	case err != nil:
		return beside.refuse("", "the trade is neither a JSON object nor a line such as buy 2000 FESX Mar @ 5801.5")
	case len(b.Rows) != 1:
		const message = "the text holds %d trades: send one at a time, or check them as a blotter"
		return beside.refuse("", fmt.Sprintf(message, len(b.Rows)))
	case len(b.ReadingNotes())+len(b.Extra()) > 0:
		return beside.refuse("", "a part of the text would go unread: check it as a blotter, whose notes say which")
	}
	row := &b.Rows[0]
	if row.Fault != nil {
		row.Fault.Message = blotter.WithoutFlags(strings.TrimPrefix(row.Fault.Message, "line 1: "))
		return &Reading{ID: cmp.Or(beside.text("id"), row.ID), Fault: row.Fault, Suggestions: row.Suggestions}
	}
	if len(beside) == 0 {
		return &Reading{ID: row.ID, Trade: row.Trade, ReadBack: row.ReadBack, Suggestions: row.Suggestions}
	}
	return joined(row, beside)
}

func (o object) refuse(field, message string) *Reading {
	return &Reading{ID: o.text("id"), Fault: &trade.Reason{Code: trade.Malformed, Field: field, Message: message}}
}

// joined adds members to the trade of a line, as its own JSON would have them.
func joined(row *blotter.Row, beside object) *Reading {
	written, _ := json.Marshal(row.Trade) // a trade that was read can be written
	var members object
	_ = json.Unmarshal(written, &members)
	for _, name := range slices.Sorted(maps.Keys(beside)) {
		if members[name] != nil && !bytes.EqualFold(members[name], beside[name]) {
			return beside.refuse(name, fmt.Sprintf("%.40s is given both in the line and beside it", name))
		}
		members[name] = beside[name]
	}
	written, _ = json.Marshal(members)
	t, fault := wire.ParseTrade(written)
	if fault != nil {
		return &Reading{ID: members.text("id"), Fault: fault}
	}
	// The line's own read-back goes on to say how an ambiguity was settled.
	settled, _ := strings.CutPrefix(row.ReadBack, line.ReadBack(row.Trade))
	return &Reading{ID: t.ID, Trade: &t, ReadBack: line.ReadBack(&t) + settled, Suggestions: row.Suggestions}
}

// mostLines is enough to tell the sender of a whole blotter how many trades it holds.
const mostLines = 100
