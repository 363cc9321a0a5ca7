package gateway

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/gateway/internal/desk"
	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/trade"
)

func sendDeskFile(c *call) error {
	file, ok := desk.Open(cmp.Or(c.param, desk.Index))
	if !ok {
		return notFound.with("the desk page has no file %.60q", c.param)
	}
	header := &c.http.Response.Header
	header.Set("Content-Security-Policy", desk.Policy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "same-origin")
	// The browser asks each time, so that an upgrade never leaves old scripts beside new ones.
	header.Set("Cache-Control", "no-cache")
	header.Set("ETag", file.ETag)
	if string(c.http.Request.Header.Peek("If-None-Match")) == file.ETag {
		return c.send(http.StatusNotModified, file.ContentType, nil)
	}
	return c.send(http.StatusOK, file.ContentType, file.Body)
}

func whoami(c *call) error {
	key := c.key
	return c.reply(struct {
		KeysRequired   bool            `json:"keys_required"`
		FourEyes       bool            `json:"four_eyes,omitzero"`
		Name           string          `json:"name,omitzero"`
		Roles          []string        `json:"roles"`
		Accounts       []trade.Account `json:"accounts,omitempty"`
		Counterparties []trade.Account `json:"counterparties,omitempty"`
	}{!c.access.local(), c.config.Limits.FourEyes, key.Name, key.Role.Names(), key.Accounts, key.Counterparties})
}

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
func readTyped(c *call) error {
	var typed struct {
		Fields  map[string]string `json:"fields"`
		Numbers map[string]string `json:"numbers"`
	}
	if err := c.decode(&typed); err != nil {
		return err
	}
	reading := typedReading{Numbers: map[string]string{}}
	if typed.Fields != nil {
		options := blotter.Options{Resolver: resolve.New(c.data.Current()), At: atArg.in(c), Now: c.caller.Now}
		row := blotter.ReadTyped(typed.Fields, options)
		reading.Trade = row.Trade
		reading.Fields = row.Fields
		reading.Fault = row.Fault
		reading.ReadBack = row.ReadBack
		reading.Suggestions = row.Suggestions
	}
	for _, name := range slices.Sorted(maps.Keys(typed.Numbers)) {
		text := strings.TrimSpace(typed.Numbers[name])
		if number, err := blotter.TypedNumber(name, text); err == nil {
			reading.Numbers[name] = number
		} else if reading.Fault == nil {
			message := fmt.Sprintf("%.40q %v", text, err)
			reading.Fault = &trade.Reason{Code: trade.Malformed, Field: name, Message: message}
		}
	}
	if reading.Fault != nil {
		reading.Fault.Message = blotter.WithoutFlags(reading.Fault.Message)
	}
	return c.reply(reading)
}
