package gateway

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"slices"

	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/strictjson"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/trade"
)

const maxCorrections = 2000

func checkBlotter(c *call) error {
	c.beginCheck()
	options := service.BlotterOptions{
		At: atArg.in(c), Markets: marketArg.allIn(c), RejectOn: slices.Concat(rejectOnArg.allIn(c)...),
	}
	reading := blotter.Options{Resolver: c.checker.Resolver(), At: options.At, Now: c.caller.Now}
	b, err := c.readBlotter(reading, blotter.MaxRouteRows)
	if err != nil {
		return refuseBlotter(err)
	}
	for _, r := range b.Rows {
		if r.Fault != nil {
			r.Fault.Message = blotter.WithoutFlags(r.Fault.Message)
		}
	}
	if err := c.checker.CheckBlotter(context.Background(), b, options); err != nil {
		return invalid(err)
	}
	for i := range b.Rows {
		c.observeRow(&b.Rows[i])
	}
	write := b.WriteXLSX
	switch formatArg.in(c) {
	case "", "json":
		return c.sendEncoded(b.ReplyJSON())
	case daybook.CSV:
		write = b.WriteSpreadsheetCSV
	}
	if err := c.sendSheet("verdicts", write); err != nil {
		return c.sendEncoded(nil, err)
	}
	return nil
}

// observeRow counts a row's verdict, and writes it to the decision log: with its cells, where it has no trade.
func (c *call) observeRow(r *blotter.Row) {
	c.countVerdict(cmp.Or(r.Trade, &trade.Trade{}).Type, &r.Verdict)
	if c.decisions == nil {
		return
	}
	var sent []byte
	if r.Fault != nil {
		sent, _ = json.Marshal(r.Cells) // texts cannot fail
	} else {
		sent, _ = json.Marshal(r.Trade) // what fails is logged as malformed, and fails the reply too
	}
	c.record(decision{sent, wire.AppendVerdict(nil, &r.Verdict), sent == nil})
}

var sheetTypes = map[daybook.Format]string{
	daybook.CSV:  "text/csv; charset=utf-8",
	daybook.XLSX: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

// sendSheet answers with a file to save, which is in the format that was asked for.
func (c *call) sendSheet(name string, write func(io.Writer) error) error {
	var file bytes.Buffer
	if err := write(&file); err != nil {
		return err
	}
	format := formatArg.in(c)
	c.http.Response.Header.Set("Content-Disposition", fmt.Sprintf(`attachment; filename="%s.%s"`, name, format))
	return c.send(http.StatusOK, sheetTypes[format], file.Bytes())
}

// readBlotter reads the body with the options and its arguments.
func (c *call) readBlotter(options blotter.Options, maxRows int) (*blotter.Blotter, error) {
	options.Columns = columnArg.allIn(c)
	options.Table = table.Options{
		Decimal: decimalArg.in(c), DateOrder: dateOrderArg.in(c), Sheet: sheetArg.in(c),
		MaxBytes: blotter.MaxRouteBytes, MaxRows: maxRows,
	}
	parts, err := c.formParts()
	if err != nil {
		return nil, fmt.Errorf("the form cannot be read: %w", err)
	}
	var corrections []blotter.Correction
	if text, given := parts["corrections"]; given {
		if err := strictjson.Unmarshal(text, &corrections); err != nil {
			return nil, fmt.Errorf("corrections: %w", err)
		}
	}
	if len(corrections) > maxCorrections {
		return nil, fmt.Errorf("%w: the limit is %d corrections", table.ErrTooLarge, maxCorrections)
	}
	b, err := blotter.Read("the blotter", bytes.NewReader(parts["file"]), options)
	for i := 0; err == nil && i < len(corrections); i++ {
		err = b.Correct(corrections[i])
	}
	return b, err
}

// formParts returns the parts "file" and "corrections". A body that is no form is the file.
func (c *call) formParts() (map[string][]byte, error) {
	mediaType, parameters, _ := mime.ParseMediaType(string(c.http.Request.Header.ContentType()))
	if mediaType != "multipart/form-data" {
		return map[string][]byte{"file": c.body}, nil
	}
	form := multipart.NewReader(bytes.NewReader(c.body), parameters["boundary"])
	parts := map[string][]byte{}
	part, err := form.NextPart()
	for ; err == nil; part, err = form.NextPart() {
		name := part.FormName()
		if parts[name] != nil || name != "file" && name != "corrections" {
			return nil, fmt.Errorf(`it takes "file" and "corrections" once each, but has %.40q`, name)
		}
		parts[name], err = io.ReadAll(part)
		if err != nil {
			return nil, err
		}
	}
	if err != io.EOF { //nolint:errorlint // a form that is cut short wraps io.EOF
		return nil, err
	}
	return parts, nil
}

func refuseBlotter(err error) error {
	if errors.Is(err, table.ErrTooLarge) {
		return tooLarge.with("%v", err)
	}
	refusal := badRequest.with("%s", blotter.WithoutFlags(err.Error()))
	if placed, ok := errors.AsType[*table.Error](err); ok {
		refusal.Columns = placed.Header
		refusal.Sheets = placed.Sheets
	}
	if refusal.Columns != nil {
		refusal.KnownFields = blotter.FieldNames()
	}
	return refusal
}
