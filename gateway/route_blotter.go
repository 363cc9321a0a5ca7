package gateway

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/tesgate/tesgate/internal/codec/blotter"
	"github.com/tesgate/tesgate/internal/codec/table"
	"github.com/tesgate/tesgate/trade"
)

const (
	maxBlotterBytes = 16 << 20
	maxBlotterRows  = 20_000
)

func (g *Gateway) blotterRoutes() []route {
	// A small workbook may unpack to many rows, so the route is heavy whatever its body.
	return []route{{method: http.MethodPost, path: "/v1/check/blotter", roles: checkers, maxBody: maxBlotterBytes, heavy: true, handle: g.checkBlotter}}
}

type blotterReply struct {
	Columns      []string     `json:"columns"`
	ExtraColumns []string     `json:"extra_columns"`
	Accepted     int          `json:"accepted"`
	Rejected     int          `json:"rejected"`
	Rows         []blotterRow `json:"rows"`
}

type blotterRow struct {
	Line    int             `json:"line"`
	Cells   []string        `json:"cells"`
	Trade   json.RawMessage `json:"trade,omitempty"`
	Verdict json.RawMessage `json:"verdict"`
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
	format := cmp.Or(c.query("format"), "json")
	sheet, asSheet := sheetFormats[format]
	if !asSheet && format != "json" {
		c.fail(http.StatusBadRequest, codeBadRequest, "format %.40q is not one of json, csv, xlsx", format)
		return
	}
	b, ok := readBlotter(c)
	if !ok {
		return
	}
	s, ok := g.sit(c)
	if !ok {
		return
	}
	rows, err := s.judgeBlotter(b)
	var file bytes.Buffer
	if asSheet && err == nil {
		err = sheet.write(b, &file)
	}
	switch rejected := b.Rejected(); {
	case err != nil:
		c.fail(http.StatusInternalServerError, codeInternal, "the reply cannot be written: %v", err)
	case asSheet:
		c.http.Response.Header.Set("Content-Disposition", `attachment; filename="verdicts.`+format+`"`)
		c.sendAs(http.StatusOK, sheet.contentType, file.Bytes())
	default:
		c.reply(http.StatusOK, blotterReply{b.Columns, b.Extra(), len(rows) - rejected, rejected, rows})
	}
}

// readBlotter reads the body. If it cannot, it answers and returns false.
func readBlotter(c *call) (*blotter.Blotter, bool) {
	a := argumentsOf(c, "at", "decimal", "date_order", "sheet", "format", "explain")
	at := a.moment(time.Time{})
	if a.failed {
		return nil, false
	}
	b, err := blotter.Read("the blotter", bytes.NewReader(c.body()), table.Options{
		Decimal: c.query("decimal"), DateOrder: c.query("date_order"), Sheet: c.query("sheet"),
		MaxBytes: maxBlotterBytes, MaxRows: maxBlotterRows,
	})
	switch {
	case errors.Is(err, table.ErrTooLarge):
		c.fail(http.StatusRequestEntityTooLarge, codeTooLarge, "%v", err)
	case err != nil:
		c.fail(http.StatusBadRequest, codeBadRequest, "%v", err)
	default:
		b.EnterAt(at)
	}
	return b, err == nil
}

func (s *sitting) judgeBlotter(b *blotter.Blotter) ([]blotterRow, error) {
	rows := make([]blotterRow, len(b.Rows))
	for i := range b.Rows {
		r, row := &b.Rows[i], &rows[i]
		row.Line, row.Cells = r.Line, make([]string, len(b.Columns))
		copy(row.Cells, r.Cells)
		if r.Fault != nil {
			// The decision log gets the cells in place of a trade.
			cells, err := json.Marshal(row.Cells)
			if err != nil {
				return nil, err
			}
			row.Verdict = s.judge(nil, &r.Verdict, &trade.Trade{ID: r.ID}, r.Fault, cells)
			continue
		}
		var err error
		if row.Trade, err = json.Marshal(r.Trade); err != nil {
			return nil, err
		}
		row.Verdict = s.judge(nil, &r.Verdict, r.Trade, nil, row.Trade)
	}
	return rows, nil
}
