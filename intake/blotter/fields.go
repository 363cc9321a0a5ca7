package blotter

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/spelling"
	"github.com/tesgate/tesgate/internal/table"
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
		field("instrument_id", table.Count),
		field("flex", table.Bool, "flexible"),
	}
	legFields   = slices.Concat(contractFields, []table.Column{sideField, field("ratio", table.Number), priceField})
	partyFields = append([]table.Column{sideField, quantityField, accountField}, clearingFields...)

	// clearingFields are read under their exact names only: a desk's own "Trader" or "Position" means something else.
	clearingFields = []table.Column{
		field("trader", table.Text), field("capacity", table.Text), field("position", table.Text),
		field("clearing_account", table.Text), field("give_up", table.Text), field("client_id", table.Text),
		field("text", table.Text),
	}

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
			field("share_price", table.Number),
			field("tes_id", table.Text),
			field("intended", table.Bool),
			field("buyer", table.Text, "buyers", "Käufer"), field("seller", table.Text, "sellers", "Verkäufer"),
		},
		clearingFields,
		within("market.", nil, field("last", table.Number), field("day_high", table.Number, "high"),
			field("day_low", table.Number, "low"), field("expiry", table.Expiry)),
		within("shares.", nil, sideField, quantityField, priceField),
		within("hedge.", contractFields, sideField, quantityField, priceField),
		within("option.", contractFields, sideField, quantityField, field("delta", table.Number),
			field("trade_id", table.Text)),
		within("reference.", nil, sideField,
			field("kind", table.Text), field("id", table.Text), field("currency", table.Text, "ccy"),
			field("isin", table.Text), field("nominal", table.Number), field("value", table.Number),
			field("maturity", table.Date), field("hedge_type", table.Text), field("index_members", table.Number),
			field("index_weight_percent", table.Number), field("members_value_percent", table.Number),
			field("master_agreement", table.Text), field("start", table.Date), field("end", table.Date)),
	)

	fieldsByKey = byKey(fields)
	listFields  = map[string]map[string]table.Column{
		"legs": byKey(legFields), "option.legs": byKey(legFields), "sides": byKey(partyFields),
	}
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

// FieldNames lists the paths of a trade's fields, apart from those in lists and tags.
func FieldNames() []string { return namesOf(fields) }

func namesOf(columns []table.Column) []string {
	return seq.Map(columns, func(c table.Column) string { return c.Name })
}

// placeAmong returns the place of the column of that name, or -1.
func placeAmong(columns []table.Column, name string) int {
	return slices.IndexFunc(columns, func(c table.Column) bool { return c.Name == name })
}

const (
	tagPrefix = "tags."
	// clockSuffix names the second of two columns that hold one instant.
	clockSuffix = "#time"
)

// cutPath splits legs[0].price into "legs[0]." and "price".
func cutPath(path string) (prefix, name string) {
	at := strings.LastIndexByte(path, '.') + 1
	if strings.HasPrefix(path, tagPrefix) {
		at = 0
	}
	return path[:at], path[at:]
}

var (
	listHeader = regexp.MustCompile(`^(option)?(leg|side)s?(\d{1,3})(\D+)$`)
	unitHeader = regexp.MustCompile(`(?i)\s*[(\[](eur|€|lots|contracts|points|pts)[)\]]$`)
	pathHeader = regexp.MustCompile(`(?i)^((reference|hedge|shares|option)\.\S|(legs?|sides?)\[)`)
)

// Field returns the field that a header names: one of a trade or of its legs and sides, or a tag.
// The field's usual unit may follow.
func Field(header string) (table.Column, bool) {
	if header == "at"+clockSuffix || header == "agreed_at"+clockSuffix {
		return field(header, table.Instant), true
	}
	if len(header) > len(tagPrefix) && strings.EqualFold(header[:len(tagPrefix)], tagPrefix) {
		return field(tagPrefix+header[len(tagPrefix):], table.Text), true
	}
	if strings.ContainsAny(header, ")]") {
		header = unitHeader.ReplaceAllString(header, "")
	}
	key := table.Key(header)
	if instant := keyWithoutZone(header, key); instant != key && fieldsByKey[instant].Kind == table.Instant {
		key = instant
	}
	m := listHeader.FindStringSubmatch(key)
	if m == nil {
		c, ok := fieldsByKey[key]
		if !ok || isClearing(c) && header != c.Name {
			return table.Column{}, false
		}
		return c, true
	}
	list := seq.Join(".", m[1], m[2]+"s")
	c, ok := listFields[list][m[4]]
	index, _ := strconv.Atoi(m[3])
	return field(fmt.Sprintf("%s[%d].%s", list, index, c.Name), c.Kind), ok
}

func isClearing(c table.Column) bool { return placeAmong(clearingFields, c.Name) >= 0 }

// refuseMisspelling keeps a column such as "acount" from passing as the user's own, with its field unchecked.
func refuseMisspelling(header string, present []string) error {
	key := table.Key(header)
	advice := fmt.Sprintf("correct it or, if it is your own data, name it %.60q", tagPrefix+header)
	for _, c := range fields {
		// Test ID is no slip for TES ID.
		isLacking := len(c.Name) > 3 && c.Name != "tes_id" && !isClearing(c) && !slices.Contains(present, c.Name)
		if isLacking && isSlip(key, table.Key(c.Name)) {
			return fmt.Errorf("the header %.60q looks like a misspelling of %s: %s", header, c.Name, advice)
		}
	}
	if pathHeader.MatchString(header) || slippedListField(key) {
		return fmt.Errorf("the header %.60q is not a field of a trade: %s", header, advice)
	}
	return nil
}

func slippedListField(key string) bool {
	m := listHeader.FindStringSubmatch(key)
	return m != nil && slices.ContainsFunc(slices.Concat(legFields, partyFields), func(c table.Column) bool {
		return isSlip(m[4], table.Key(c.Name))
	})
}

// isSlip reports whether one letter dropped, added, changed or swapped with the next turns written into name.
func isSlip(written, name string) bool {
	return max(len(written)-len(name), len(name)-len(written)) <= 1 && spelling.Distance(written, name) <= 1
}
