package eurexapi

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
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
		q := &query{namedTable: t, asked: t.fields(), filter: map[string]equals{}}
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
	asked   []field
	filter  map[string]equals
	missing []string
}

type equals struct {
	Eq string `json:"eq"`
}

func (q *query) body(cursor string) []byte {
	var request struct {
		Query     string `json:"query"`
		Variables struct {
			Page struct {
				First int    `json:"first"`
				After string `json:"after,omitempty"`
			} `json:"page"`
			Filter map[string]equals `json:"filter,omitempty"`
		} `json:"variables"`
	}
	names := seq.Map(q.asked, func(f field) string { return f.name })
	const form = "query($page: PaginationInput, $filter: %[1]sFilter) { %[1]s(page: $page, filter: $filter) " +
		"{ date pageInfo { hasNextPage endCursor } data { %[2]s } } }"
	request.Query = fmt.Sprintf(form, q.name, strings.Join(names, " "))
	request.Variables.Page.First, request.Variables.Page.After = pageSize, cursor
	request.Variables.Filter = q.filter
	body, _ := json.Marshal(request) // it holds only texts and a number
	return body
}

// unknownField matches the wordings of graphql-js and of graphql-java.
var unknownField = regexp.MustCompile(`Cannot query field ["'](\w+)["']|Field ["'](\w+)["'] in type \S+ is undefined`)

// adapt makes the query do without the fields that the service does not know, and reports whether it could.
func (q *query) adapt(messages refusal) bool {
	for _, m := range messages {
		match := unknownField.FindStringSubmatch(m.Message)
		i := slices.IndexFunc(q.asked, func(f field) bool { return match != nil && f.name == match[1]+match[2] })
		switch {
		case i < 0 || q.asked[i].required:
			return false
		case q.asked[i].older != "":
			q.asked[i] = field{name: q.asked[i].older}
		default:
			q.missing = append(q.missing, q.name+"."+q.asked[i].name)
			q.asked = slices.Delete(q.asked, i, i+1)
		}
	}
	return true
}
