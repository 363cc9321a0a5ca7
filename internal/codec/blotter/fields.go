package blotter

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/internal/codec/table"
)

func field(name string, kind table.Kind, synonyms ...string) table.Column {
	return table.Column{Name: name, Kind: kind, Synonyms: synonyms}
}

var (
	sideField     = field("side", table.Text, "buy/sell", "B/S", "direction", "Kauf/Verkauf")
	priceField    = field("price", table.Number, "px", "trade price", "net price", "Preis", "Kurs")
	quantityField = field("quantity", table.Count, "qty", "size", "lots", "contracts", "volume", "Menge", "Anzahl")
	accountField  = field("account", table.Text, "acct", "A/C", "account id", "account no", "Konto")

	contractFields = []table.Column{
		field("product", table.Text, "symbol", "ticker", "product id", "product code", "Produkt"),
		field("expiry", table.Expiry, "expiration", "expiry date", "expiration date", "expiry month", "exp", "maturity",
			"maturity date", "contract month", "month", "Verfall", "Fälligkeit"),
		field("put_call", table.Text, "call/put", "C/P", "P/C", "put or call", "option type"),
		field("strike", table.Number, "strike price", "exercise price", "Basispreis"),
		field("version", table.Number, "contract version"),
		field("isin", table.Text),
		field("flex", table.Bool, "flexible"),
	}
	legFields   = slices.Concat(contractFields, []table.Column{sideField, field("ratio", table.Number), priceField})
	partyFields = []table.Column{sideField, quantityField, accountField}

	// fields are a trade's fields by their paths, apart from those in lists and tags.
	fields = slices.Concat(
		contractFields[:2],
		[]table.Column{quantityField, priceField},
		contractFields[2:],
		[]table.Column{
			sideField, accountField,
			field("id", table.Text, "trade id", "deal id"),
			field("type", table.Text, "trade type", "TES type", "TrdType"),
			field("at", table.Instant, "entry time"),
			field("agreed_at", table.Instant, "agreed", "agreement time"),
			field("at_index_close", table.Bool),
			field("index_level", table.Number),
			field("replaces", table.Text),
		},
		within("hedge.", contractFields, sideField, quantityField, priceField),
		within("option.", contractFields, sideField, quantityField, field("delta", table.Number), field("trade_id", table.Text)),
		within("reference.", nil, sideField,
			field("kind", table.Text), field("id", table.Text), field("currency", table.Text, "ccy"), field("isin", table.Text),
			field("nominal", table.Number), field("value", table.Number), field("maturity", table.Date),
			field("hedge_type", table.Text), field("index_members", table.Number), field("index_weight_percent", table.Number),
			field("members_value_percent", table.Number), field("master_agreement", table.Text),
			field("start", table.Date), field("end", table.Date)),
	)

	fieldsByKey = byKey(fields)
	listFields  = map[string]map[string]table.Column{"legs": byKey(legFields), "option.legs": byKey(legFields), "sides": byKey(partyFields)}
)

func within(prefix string, contract []table.Column, others ...table.Column) []table.Column {
	columns := slices.Concat(contract, others)
	for i, c := range columns {
		columns[i] = field(prefix+c.Name, c.Kind)
		for _, synonym := range c.Synonyms {
			columns[i].Synonyms = append(columns[i].Synonyms, prefix+synonym)
		}
	}
	return columns
}

func byKey(columns []table.Column) map[string]table.Column {
	m := map[string]table.Column{}
	for _, c := range columns {
		for _, name := range append([]string{c.Name}, c.Synonyms...) {
			m[table.Key(name)] = c
		}
	}
	return m
}

const tagPrefix = "tags."

var (
	listHeader = regexp.MustCompile(`^(option)?(leg|side)s?(\d{1,3})(\D+)$`)
	unitHeader = regexp.MustCompile(`(?i)\s*[(\[](eur|€|lots|contracts|points|pts)[)\]]$`)
	pathHeader = regexp.MustCompile(`(?i)^((reference|hedge|option)\.\S|(legs?|sides?)\[)`)
)

// moreFields recognises tags, the fields of legs and sides, and a field followed by its usual unit.
func moreFields(header string) (table.Column, bool) {
	if len(header) > len(tagPrefix) && strings.EqualFold(header[:len(tagPrefix)], tagPrefix) {
		return field(tagPrefix+header[len(tagPrefix):], table.Text), true
	}
	key := table.Key(unitHeader.ReplaceAllString(header, ""))
	m := listHeader.FindStringSubmatch(key)
	if m == nil {
		c, ok := fieldsByKey[key]
		return c, ok
	}
	list := m[2] + "s"
	if m[1] != "" {
		list = "option." + list
	}
	c, ok := listFields[list][m[4]]
	index, _ := strconv.Atoi(m[3])
	return field(fmt.Sprintf("%s[%d].%s", list, index, c.Name), c.Kind), ok
}

// refuseMisspelling keeps a column such as "acount" from passing as the user's own, which would leave its field unchecked.
func refuseMisspelling(r *table.Reader) error {
	for _, header := range r.Extra() {
		advice := fmt.Sprintf("correct it or, if it is your own data, name it %.60q", tagPrefix+header)
		for col, c := range fields {
			if !r.Has(col) && len(c.Name) > 3 && oneSlipApart(table.Key(header), table.Key(c.Name)) {
				return fmt.Errorf("the header %.60q looks like a misspelling of %s: %s", header, c.Name, advice)
			}
		}
		if pathHeader.MatchString(header) || slippedListField(table.Key(header)) {
			return fmt.Errorf("the header %.60q is not a field of a trade: %s", header, advice)
		}
	}
	return nil
}

func slippedListField(key string) bool {
	m := listHeader.FindStringSubmatch(key)
	return m != nil && slices.ContainsFunc(slices.Concat(legFields, partyFields), func(c table.Column) bool {
		return oneSlipApart(m[4], table.Key(c.Name))
	})
}

// oneSlipApart reports whether one letter dropped, added, changed or swapped with the next turns a into b.
func oneSlipApart(a, b string) bool {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return len(a) <= 1 && len(b) <= 1 || len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
}
