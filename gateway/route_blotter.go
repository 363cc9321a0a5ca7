package gateway

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/gateway/precheck"
	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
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
	markets := eachArgument(a, "market", blotter.ParseMarket)
	rejectOn := slices.Concat(eachArgument(a, "reject_on", parseWarnings)...)
	if a.failed {
		return
	}
	j, ok := g.beginJudging(c)
	if !ok {
		return
	}
	b, ok := readBlotterAt(a, resolve.New(j.validator, j.market), j.now)
	if !ok {
		return
	}
	if err := b.State(markets, precheck.SameUnderlying(j.validator.Snapshot(), a.moment(j.now))); err != nil {
		a.fail("%v", err)
		return
	}
	err := j.judgeBlotter(b, rejectOn)
	if err == nil {
		err = c.sendBlotter(b, format)
	}
	if err != nil {
		c.fail(http.StatusInternalServerError, codeInternal, "the reply cannot be written: %v", err)
	}
}

// parseWarnings reads codes that are parted by commas.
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

func (j *judging) judgeBlotter(b *blotter.Blotter, rejectOn []trade.Code) error {
	var encoded []byte
	j.expectIDs = b.IDs
	for i := range b.Rows {
		r := &b.Rows[i]
		if r.Fault != nil {
			// The decision log gets the cells in place of a trade.
			cells, err := json.Marshal(r.Cells)
			if err != nil {
				return err
			}
			r.Fault.Message = blotter.WithoutFlags(r.Fault.Message)
			encoded = j.judge(encoded[:0], &r.Verdict, &trade.Trade{ID: r.ID}, r.Fault, cells)
			continue
		}
		sent, err := json.Marshal(r.Trade)
		if err != nil {
			return err
		}
		encoded = j.judge(encoded[:0], &r.Verdict, r.Trade, nil, sent)
		r.Verdict.RejectOn(rejectOn)
		if r.Verdict.Accepted() && r.Verdict.LimitsChecked {
			r.Together = j.g.firm.together(j.c, r.Trade, &r.Verdict)
		}
		if j.detail == validate.Plain {
			r.Verdict.Figures = nil
		}
	}
	return nil
}

func (c *call) sendBlotter(b *blotter.Blotter, format string) error {
	sheet, asSheet := sheetFormats[format]
	if !asSheet {
		reply, err := b.Reply()
		if err == nil {
			c.reply(http.StatusOK, reply)
		}
		return err
	}
	var file bytes.Buffer
	if err := sheet.write(b, &file); err != nil {
		return err
	}
	c.http.Response.Header.Set("Content-Disposition", `attachment; filename="verdicts.`+format+`"`)
	c.sendAs(http.StatusOK, sheet.contentType, file.Bytes())
	return nil
}
