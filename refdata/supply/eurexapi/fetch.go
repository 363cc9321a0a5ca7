package eurexapi

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// pageSize is the most that the service takes.
const pageSize = 1000

// Selection says what to download.
type Selection struct {
	// Products is empty for the whole market.
	Products []trade.ProductCode
	// SettlementDay returns the day whose prices belong to contracts with the given stamp.
	// The service holds five days of prices, and one is enough.
	SettlementDay func(stamp trade.Date) trade.Date
}

// Fetch downloads every table. It returns all or nothing, and no error of it holds the key.
func (c *Client) Fetch(ctx context.Context, s Selection) (*Answers, error) {
	defer c.http.CloseIdleConnections()
	answers := &Answers{}
	for _, t := range answers.tables() {
		q := &query{namedTable: t, filter: map[string]equals{}, refused: map[string]bool{}}
		if t.name == "SettlementPrices" {
			if answers.Contracts.Date == 0 {
				continue
			}
			q.filter["SettlementDate"] = equals{s.SettlementDay(answers.Contracts.Date).String()}
		}
		err := c.fetchTable(ctx, q, s.Products)
		_, refused := errors.AsType[refusal](err)
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case refused && t.name == "VendorCodes":
			// No verdict rests on them, so they are not worth the day's prices.
			answers.VendorCodes = Table[VendorCode]{}
			q.missing = []string{t.name}
		case err != nil:
			return nil, errors.New(c.hide(fmt.Sprintf("table %s: %v", t.name, err)))
		}
		answers.Missing = append(answers.Missing, q.missing...)
	}
	return answers, nil
}

func (c *Client) fetchTable(ctx context.Context, q *query, products []trade.ProductCode) error {
	if len(products) == 0 {
		c.meter.Start("fetching "+q.name, q.usualRows)
		return c.fetchPages(ctx, q, func() { c.meter.Set(int64(q.size())) })
	}
	c.meter.Start("fetching "+q.name, int64(len(products)))
	// The filter language has neither "in" nor "or".
	for i, product := range products {
		q.filter["Product"] = equals{string(product)}
		if err := c.fetchPages(ctx, q, func() { c.meter.Set(int64(i + 1)) }); err != nil {
			return err
		}
	}
	return nil
}

func (c *Client) fetchPages(ctx context.Context, q *query, paged func()) error {
	seen := map[string]bool{"": true}
	for cursor := ""; ; {
		answer, err := c.post(ctx, q.body(cursor))
		if refused, ok := errors.AsType[refusal](err); ok && q.adapt(refused) {
			continue
		} else if err != nil {
			return err
		}
		page, ok := answer.Data[q.name]
		if !ok {
			return errors.New("the answer lacks the table")
		}
		info, err := q.add(page)
		paged()
		switch {
		case err != nil:
			return err
		case info == nil:
			return errors.New("the answer does not say whether another page follows")
		case !info.HasNextPage:
			return nil
		case seen[info.EndCursor] || len(seen) > 10*MaxRows/pageSize:
			return errors.New("the pages do not end")
		}
		cursor, seen[info.EndCursor] = info.EndCursor, true
	}
}

// query never sorts, since the service drops the rows whose sort field is null.
type query struct {
	namedTable
	filter map[string]equals
	// refused holds the fields that the service does not know, and missing those that nothing stands in for.
	refused map[string]bool
	missing []string
}

type equals struct {
	Eq string `json:"eq"`
}

// asked returns the fields that the service may know.
func (q *query) asked() []reflect.StructField {
	return seq.Filter(q.fields(), func(f reflect.StructField) bool {
		newer, isOlder := strings.CutPrefix(f.Tag.Get("api"), "for ")
		return !q.refused[f.Name] && (!isOlder || q.refused[newer])
	})
}

func (q *query) body(cursor string) []byte {
	type page struct {
		First int    `json:"first"`
		After string `json:"after,omitempty"`
	}
	variables := map[string]any{"page": page{pageSize, cursor}}
	if len(q.filter) > 0 {
		variables["filter"] = q.filter
	}
	names := seq.Map(q.asked(), func(f reflect.StructField) string { return f.Name })
	text := fmt.Sprintf("query($page: PaginationInput, $filter: %[1]sFilter) { %[1]s(page: $page, filter: $filter) "+
		"{ date pageInfo { hasNextPage endCursor } data { %[2]s } } }", q.name, strings.Join(names, " "))
	body, _ := json.Marshal(map[string]any{"query": text, "variables": variables}) // it holds only texts and a number
	return body
}

// unknownField matches the wordings of graphql-js and of graphql-java.
var unknownField = regexp.MustCompile(`Cannot query field ["'](\w+)["']|Field ["'](\w+)["'] in type \S+ is undefined`)

// adapt makes the query do without the fields that the service does not know, and reports whether it could.
func (q *query) adapt(messages refusal) bool {
	for _, m := range messages {
		match, asked := unknownField.FindStringSubmatch(m.Message), q.asked()
		isNamed := func(f reflect.StructField) bool { return match != nil && f.Name == match[1]+match[2] }
		i := slices.IndexFunc(asked, isNamed)
		if i < 0 || asked[i].Tag.Get("api") == "required" {
			return false
		}
		q.refused[asked[i].Name] = true
		if len(q.asked()) < len(asked) {
			q.missing = append(q.missing, q.name+"."+asked[i].Name)
		}
	}
	return true
}
