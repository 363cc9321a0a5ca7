package gateway

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/strictjson"
	"github.com/tesgate/tesgate/internal/table"
)

// blotterArguments is argumentsOf for a route that reads a blotter, and takes its own arguments too.
func blotterArguments(c *call, own ...string) *arguments {
	return argumentsOf(c, append([]string{"decimal", "date_order", "sheet", "column"}, own...)...)
}

// readBlotter reads the body with the options and its arguments. If it cannot, it answers and returns false.
func readBlotter(a *arguments, options blotter.Options) (*blotter.Blotter, bool) {
	c := a.c
	options.Table = table.Options{
		Decimal: c.query("decimal"), DateOrder: c.query("date_order"), Sheet: c.query("sheet"),
		MaxBytes: blotter.MaxRouteBytes, MaxRows: cmp.Or(options.Table.MaxRows, blotter.MaxRouteRows),
	}
	options.Columns = eachArgument(a, "column", blotter.ParseMapping)
	if a.failed {
		return nil, false
	}
	file, corrections, err := c.blotterParts()
	var b *blotter.Blotter
	if err == nil {
		b, err = blotter.Read("the blotter", bytes.NewReader(file), options)
	}
	for i := 0; err == nil && i < len(corrections); i++ {
		err = b.Correct(corrections[i])
	}
	if err != nil {
		c.refuseBlotter(err)
	}
	return b, err == nil
}

const maxCorrections = 2000

// blotterParts returns the body or, of a form, its parts "file" and "corrections".
func (c *call) blotterParts() (file []byte, corrections []blotter.Correction, err error) {
	mediaType, parameters, _ := mime.ParseMediaType(string(c.http.Request.Header.ContentType()))
	if mediaType != "multipart/form-data" {
		return c.body(), nil, nil
	}
	form := multipart.NewReader(bytes.NewReader(c.body()), parameters["boundary"])
	parts := map[string][]byte{}
	for {
		part, err := form.NextPart()
		if err == io.EOF { //nolint:errorlint // a form that is cut short wraps io.EOF
			break
		}
		if err != nil {
			return nil, nil, fmt.Errorf("the form cannot be read: %w", err)
		}
		name := part.FormName()
		if _, repeated := parts[name]; repeated || name != "file" && name != "corrections" {
			return nil, nil, fmt.Errorf(`the form takes "file" and "corrections" once each, but has %.40q`, name)
		}
		if parts[name], err = io.ReadAll(part); err != nil {
			return nil, nil, fmt.Errorf("the form cannot be read: %w", err)
		}
	}
	if text, given := parts["corrections"]; given {
		if err := strictjson.Unmarshal(text, &corrections); err != nil {
			return nil, nil, fmt.Errorf("corrections: %w", err)
		}
	}
	if len(corrections) > maxCorrections {
		return nil, nil, fmt.Errorf("%w: the limit is %d corrections", table.ErrTooLarge, maxCorrections)
	}
	return parts["file"], corrections, nil
}

// blotterProblem has what the caller may choose from to get a file read.
type blotterProblem struct {
	problem
	Columns     []string `json:"columns,omitempty"`
	KnownFields []string `json:"known_fields,omitempty"`
	Sheets      []string `json:"sheets,omitempty"`
}

func (c *call) refuseBlotter(err error) {
	if errors.Is(err, table.ErrTooLarge) {
		c.fail(http.StatusRequestEntityTooLarge, codeTooLarge, "%v", err)
		return
	}
	answer := blotterProblem{problem: problem{codeBadRequest, blotter.WithoutFlags(err.Error())}}
	if placed, ok := errors.AsType[*table.Error](err); ok {
		answer.Columns = placed.Header
		answer.Sheets = placed.Sheets
	}
	if answer.Columns != nil {
		answer.KnownFields = blotter.FieldNames()
	}
	c.reply(http.StatusBadRequest, answer)
}
