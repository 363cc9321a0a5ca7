package daybook

import (
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// Filter is one way to narrow a search of the journal: an argument of the route, and a flag of the commands.
type Filter struct {
	Name, Usage string
	// Switch is set for a filter that is on or off.
	Switch bool
	set    func(*limits.Query, string) error
	get    func(*limits.Query) string
}

// Filters lists them.
var Filters = []Filter{
	{Name: "day", Usage: "only this `date`", set: setDay},
	dateFilter("from", "from this `date` on", func(q *limits.Query) *trade.Date { return &q.From }),
	dateFilter("to", "up to and including this `date`", func(q *limits.Query) *trade.Date { return &q.To }),
	{Name: "kind", Usage: "only these `kinds`, such as reserved,executed,released,stopped", set: setKinds, get: getKinds},
	textFilter("account", "only this `account`", asIs[trade.Account],
		func(q *limits.Query) *trade.Account { return &q.Account }),
	textFilter("id", "only this trade `id`", asIs[string], func(q *limits.Query) *string { return &q.ID }),
	textFilter("tes_id", "only this TES `id`", asIs[string], func(q *limits.Query) *string { return &q.TESID }),
	textFilter("id_part", "only ids and TES ids that hold this `text`", asIs[string],
		func(q *limits.Query) *string { return &q.IDPart }),
	textFilter("product", "only this `product`", trade.ParseProductCode,
		func(q *limits.Query) *trade.ProductCode { return &q.Product }),
	textFilter("by", "only what the key of this `name` did", asIs[string],
		func(q *limits.Query) *string { return &q.By }),
	textFilter("code", "only verdicts with this reason or warning `code`", parseCode,
		func(q *limits.Query) *trade.Code { return &q.Code }),
	{Name: "breach", Usage: "only trades that broke a limit or a stop", Switch: true, set: setBreach, get: getBreach},
}

// ParseQuery reads the filters, of which value gives each by its name.
func ParseQuery(value func(name string) string) (q limits.Query, err error) {
	if value("day") != "" && value("from")+value("to") != "" {
		return q, errors.New("give day, or from and to, not both")
	}
	for _, filter := range Filters {
		text := value(filter.Name)
		if text == "" {
			continue
		}
		if err := filter.set(&q, text); err != nil {
			return q, fmt.Errorf("%s %.40q %w", filter.Name, text, err)
		}
	}
	return q, q.Check()
}

// Arguments is the reverse of ParseQuery. It leaves out what is not set, which an older gateway may not know.
func Arguments(q limits.Query) url.Values {
	arguments := url.Values{}
	for _, filter := range Filters {
		if filter.get != nil && filter.get(&q) != "" {
			arguments.Set(filter.Name, filter.get(&q))
		}
	}
	return arguments
}

func textFilter[T ~string](name, usage string, parse func(string) (T, error), place func(*limits.Query) *T) Filter {
	set := func(q *limits.Query, text string) (err error) {
		*place(q), err = parse(text)
		return err
	}
	return Filter{Name: name, Usage: usage, set: set, get: func(q *limits.Query) string { return string(*place(q)) }}
}

func dateFilter(name, usage string, place func(*limits.Query) *trade.Date) Filter {
	set := func(q *limits.Query, text string) error { return place(q).UnmarshalText([]byte(text)) }
	return Filter{Name: name, Usage: usage, set: set, get: func(q *limits.Query) string { return place(q).String() }}
}

func asIs[T ~string](text string) (T, error) { return T(text), nil }

func parseCode(text string) (trade.Code, error) { return trade.Code(strings.ToUpper(text)), nil }

func setDay(q *limits.Query, text string) (err error) {
	q.From, err = trade.ParseDate(text)
	q.To = q.From
	return err
}

func setKinds(q *limits.Query, text string) error {
	for kind := range strings.FieldsSeq(strings.ReplaceAll(strings.ToUpper(text), ",", " ")) {
		q.Kinds = append(q.Kinds, limits.Kind(kind))
	}
	return nil
}

func getKinds(q *limits.Query) string { return seq.Join(",", q.Kinds...) }

func setBreach(q *limits.Query, text string) error {
	on, err := strconv.ParseBool(text)
	if err != nil {
		return errors.New("is not true or false")
	}
	q.Breach = on
	return nil
}

func getBreach(q *limits.Query) string {
	if q.Breach {
		return "true"
	}
	return ""
}
