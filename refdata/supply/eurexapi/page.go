package eurexapi

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// MaxRows is the most rows of one table: ten times Eurex's contracts, with a margin.
const MaxRows = 10_000_000

type namedTable struct {
	name string
	anyTable
	usualRows int64
}

type anyTable interface {
	add(page json.RawMessage) (*pageInfo, error)
	fields() []field
	size() int
	unfinished() bool
}

type pageInfo struct {
	HasNextPage bool
	EndCursor   string
}

// envelope is a GraphQL answer.
type envelope struct {
	Data   map[string]json.RawMessage
	Errors refusal
}

// refusal is the messages of an answer with errors. Its data, if any, may be partial and is never used.
type refusal []message

type message struct{ Message string }

func (r refusal) Error() string {
	texts := seq.Map(r, func(m message) string { return m.Message })
	return fmt.Sprintf("the service says %.300q", strings.Join(texts, "; "))
}

func (t *Table[R]) size() int        { return len(t.Rows) }
func (t *Table[R]) unfinished() bool { return t.open }

func (t *Table[R]) add(raw json.RawMessage) (*pageInfo, error) {
	var page struct {
		Date     trade.Date
		Data     []R
		PageInfo *pageInfo
	}
	if err := json.Unmarshal(raw, &page); err != nil {
		return nil, fmt.Errorf("the answer cannot be read: %w", err)
	}
	switch {
	case page.Date == 0 && len(page.Data) == 0 && page.PageInfo != nil && !page.PageInfo.HasNextPage:
		t.open = false
		return page.PageInfo, nil
	case page.Date == 0:
		return nil, errors.New("the answer has no date; the query must ask for it")
	case t.Date != 0 && t.Date != page.Date:
		return nil, fmt.Errorf("one page is of %s and another of %s: Eurex changed the table meanwhile; fetch it again",
			t.Date, page.Date)
	case len(t.Rows)+len(page.Data) > MaxRows:
		return nil, fmt.Errorf("more than %d rows, which is the limit", MaxRows)
	}
	t.open = (t.open || t.Date == 0) && page.PageInfo != nil && page.PageInfo.HasNextPage
	t.Date, t.Rows = page.Date, append(t.Rows, page.Data...)
	return page.PageInfo, nil
}

// field is a name in a query.
type field struct {
	name string
	// older is its name in the schema before.
	older    string
	required bool
}

func (*Table[R]) fields() []field {
	var fields []field
	for _, f := range reflect.VisibleFields(reflect.TypeFor[R]()) {
		if newer, ok := strings.CutPrefix(f.Tag.Get("api"), "for "); ok {
			fields[slices.IndexFunc(fields, func(f field) bool { return f.name == newer })].older = f.Name
		} else {
			fields = append(fields, field{name: f.Name, required: f.Tag.Get("api") == "required"})
		}
	}
	return fields
}

// ReadSaved adds the answers in r, one after another as a client saved them.
// It returns the names of the tables that tesgate has no use for.
func (a *Answers) ReadSaved(r io.Reader) (unused []string, err error) {
	for decoder := json.NewDecoder(r); decoder.More(); {
		var answer envelope
		err := decoder.Decode(&answer)
		switch _, wrongType := errors.AsType[*json.UnmarshalTypeError](err); {
		case wrongType || err == nil && answer.Data == nil && answer.Errors == nil:
			return nil, errors.New("is JSON, but no answer of Eurex's Reference Data API")
		case err != nil:
			return nil, fmt.Errorf("is cut short or no JSON: %w", err)
		case len(answer.Errors) > 0:
			return nil, fmt.Errorf("holds an error: %w", answer.Errors)
		}
		for _, t := range a.tables() {
			if page, ok := answer.Data[t.name]; ok {
				if _, err := t.add(page); err != nil {
					return nil, fmt.Errorf("table %s: %w", t.name, err)
				}
				delete(answer.Data, t.name)
			}
		}
		unused = append(unused, slices.Sorted(maps.Keys(answer.Data))...)
	}
	return unused, nil
}

// Complete refuses saved answers that lack the last page of a table.
func (a *Answers) Complete() error {
	for _, t := range a.tables() {
		if t.unfinished() {
			return fmt.Errorf("the saved answers of %s are cut short: each says that another page follows", t.name)
		}
	}
	return nil
}
