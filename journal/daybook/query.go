package daybook

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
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
}

// Filters lists them.
var Filters = []Filter{
	{Name: "day", Usage: "only this `date`"},
	{Name: "from", Usage: "from this `date` on"},
	{Name: "to", Usage: "up to and including this `date`"},
	{Name: "kind", Usage: "only these `kinds`, such as reserved,executed,released,stopped"},
	{Name: "account", Usage: "only this `account`"},
	{Name: "id", Usage: "only this trade `id`"},
	{Name: "tes_id", Usage: "only this TES `id`"},
	{Name: "id_part", Usage: "only ids and TES ids that hold this `text`"},
	{Name: "product", Usage: "only this `product`"},
	{Name: "by", Usage: "only what the key of this `name` did"},
	{Name: "code", Usage: "only verdicts with this reason or warning `code`"},
	{Name: "breach", Usage: "only trades that broke a limit or a stop", Switch: true},
}

// ParseQuery reads the filters, of which value gives each by its name.
func ParseQuery(value func(name string) string) (limits.Query, error) {
	q := limits.Query{
		Account: trade.Account(value("account")), ID: value("id"), TESID: value("tes_id"), IDPart: value("id_part"),
		By: value("by"), Code: trade.Code(strings.ToUpper(value("code"))),
	}
	for kind := range strings.FieldsSeq(strings.ReplaceAll(strings.ToUpper(value("kind")), ",", " ")) {
		q.Kinds = append(q.Kinds, limits.Kind(kind))
	}
	if value("day") != "" && value("from")+value("to") != "" {
		return q, errors.New("give day, or from and to, not both")
	}
	unread := cmp.Or(
		parseFilter(&q.From, "day", value, trade.ParseDate), parseFilter(&q.To, "day", value, trade.ParseDate),
		parseFilter(&q.From, "from", value, trade.ParseDate), parseFilter(&q.To, "to", value, trade.ParseDate),
		parseFilter(&q.Product, "product", value, trade.ParseProductCode),
		parseFilter(&q.Breach, "breach", value, parseSwitch),
	)
	return q, cmp.Or(unread, q.Check())
}

func parseFilter[T any](into *T, name string, value func(string) string, parse func(string) (T, error)) (err error) {
	if value(name) != "" {
		*into, err = parse(value(name))
	}
	if err != nil {
		return fmt.Errorf("%s %.40q %w", name, value(name), err)
	}
	return nil
}

func parseSwitch(text string) (bool, error) {
	on, err := strconv.ParseBool(text)
	if err != nil {
		return false, errors.New("is not true or false")
	}
	return on, nil
}

// Arguments is the reverse of ParseQuery. It leaves out what is not set, which an older gateway may not know.
func Arguments(q limits.Query) url.Values {
	arguments := url.Values{
		"from": {q.From.String()}, "to": {q.To.String()}, "kind": {seq.Join(",", q.Kinds...)},
		"account": {string(q.Account)}, "id": {q.ID}, "tes_id": {q.TESID}, "id_part": {q.IDPart},
		"product": {string(q.Product)}, "by": {q.By}, "code": {string(q.Code)},
	}
	maps.DeleteFunc(arguments, func(_ string, values []string) bool { return values[0] == "" })
	if q.Breach {
		arguments.Set("breach", "true")
	}
	return arguments
}
