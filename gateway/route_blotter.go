package gateway

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/trade"
)

func (g *Gateway) blotterRoutes() []route {
	// A small workbook may unpack to many rows, so the route is heavy whatever its body.
	return []route{{
		method: http.MethodPost, path: "/v1/check/blotter", roles: checkers,
		maxBody: blotter.MaxRouteBytes, heavy: true, handle: g.checkBlotter,
	}}
}

// sheetFormats are the forms in which the blotter comes back with its verdict columns.
var sheetFormats = map[string]struct {
	contentType string
	write       func(*blotter.Blotter, io.Writer) error
}{
	"csv":  {"text/csv; charset=utf-8", (*blotter.Blotter).WriteSpreadsheetCSV},
	"xlsx": {"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", (*blotter.Blotter).WriteXLSX},
}

func (g *Gateway) checkBlotter(c *call) {
	a := blotterArguments(c, "at", "format", "explain", "market", "reject_on")
	format := cmp.Or(argument(a, "format", oneOf("json", "csv", "xlsx")), "json")
	explain := argument(a, "explain", parseSwitch)
	options := service.BlotterOptions{
		At:       a.moment(time.Time{}),
		Markets:  eachArgument(a, "market", blotter.ParseMarket),
		RejectOn: slices.Concat(eachArgument(a, "reject_on", parseWarnings)...),
	}
	if a.failed {
		return
	}
	now := g.beginCheck(c, explain)
	b, ok := readBlotter(a, blotter.Options{Resolver: c.checker.Resolver(), At: options.At, Now: now})
	if !ok {
		return
	}
	for _, r := range b.Rows {
		if r.Fault != nil {
			r.Fault.Message = blotter.WithoutFlags(r.Fault.Message)
		}
	}
	if err := c.checker.CheckBlotter(context.Background(), b, options); err != nil {
		a.fail("%v", err)
		return
	}
	for i := range b.Rows {
		g.observeRow(c, now, &b.Rows[i])
	}
	if err := c.sendBlotter(b, format); err != nil {
		c.fail(http.StatusInternalServerError, codeInternal, "the reply cannot be written: %v", err)
	}
}

// parseWarnings reads codes that are separated by commas.
func parseWarnings(text string) ([]trade.Code, error) {
	var codes []trade.Code
	for name := range strings.SplitSeq(text, ",") {
		code, err := trade.ParseWarning(strings.TrimSpace(name))
		if err != nil {
			return nil, err
		}
		codes = append(codes, code)
	}
	return codes, nil
}

// observeRow counts a row's verdict, and writes it to the decision log: with its cells, where it has no trade.
func (g *Gateway) observeRow(c *call, now time.Time, r *blotter.Row) {
	g.countVerdict(cmp.Or(r.Trade, &trade.Trade{}).Type, &r.Verdict)
	if g.decisions == nil {
		return
	}
	var sent []byte
	if r.Fault != nil {
		sent, _ = json.Marshal(r.Cells) // texts cannot fail
	} else {
		sent, _ = json.Marshal(r.Trade) // what fails is logged as malformed, and fails the reply too
	}
	g.decisions.record(now, c.key.Name, decision{sent, wire.AppendVerdict(nil, &r.Verdict), sent == nil})
}

func (c *call) sendBlotter(b *blotter.Blotter, format string) error {
	sheet, asSheet := sheetFormats[format]
	if !asSheet {
		reply, err := b.ReplyJSON()
		c.replyWith(http.StatusOK, reply, err)
		return nil
	}
	var file bytes.Buffer
	if err := sheet.write(b, &file); err != nil {
		return err
	}
	c.http.Response.Header.Set("Content-Disposition", `attachment; filename="verdicts.`+format+`"`)
	c.sendAs(http.StatusOK, sheet.contentType, file.Bytes())
	return nil
}
