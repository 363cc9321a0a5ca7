package gateway

import (
	"net/http"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/refdata/rulebook/tradetypes"
	"github.com/tesgate/tesgate/trade"
)

func (g *Gateway) typeRoutes() []route {
	var list typeList
	for i := range tradetypes.Table {
		list.Types = append(list.Types, viewOfType(&tradetypes.Table[i]))
	}
	listTypes := func(c *call) { c.reply(http.StatusOK, list) }
	return []route{{method: http.MethodGet, path: "/v1/types", roles: keys.AnyRole, handle: listTypes}}
}

type typeList struct {
	Types []typeView `json:"types"`
}

type typeView struct {
	Type         trade.Type      `json:"type"`
	Name         string          `json:"name"`
	Clause       string          `json:"clause"`
	Classes      []trade.Class   `json:"classes"`
	Legs         bool            `json:"legs"`
	Option       bool            `json:"option"`
	IndexLevel   bool            `json:"index_level"`
	AtIndexClose bool            `json:"at_index_close"`
	NeedsSide    bool            `json:"needs_side"`
	References   []referenceView `json:"references"`
	EntryFields  []string        `json:"entry_fields"`
}

type referenceView struct {
	Kind    trade.ReferenceKind `json:"kind"`
	Classes []trade.Class       `json:"classes"`
	Fields  []string            `json:"fields"`
}

func viewOfType(terms *tradetypes.Terms) typeView {
	barred := func(class trade.Class) bool { return terms.Admission(class) == nil }
	view := typeView{
		Type: terms.Type, Name: terms.Name, Clause: terms.Clause, Classes: slices.DeleteFunc(trade.Classes(), barred),
		Legs: terms.Legs, Option: terms.Option, IndexLevel: terms.IndexLevel, AtIndexClose: terms.HasIndexClose(),
		NeedsSide:  terms.Option || terms.HasReference(),
		References: []referenceView{}, EntryFields: append([]string{}, terms.EntryFields...),
	}
	for _, admission := range terms.Admits {
		for _, kind := range admission.References {
			fields := fieldsOfReference(terms, kind)
			view.References = append(view.References, referenceView{kind, admission.Classes, fields})
		}
	}
	return view
}

// fieldsOfReference lists what the rules read of the reference, and then what only T7's entry needs.
func fieldsOfReference(terms *tradetypes.Terms, kind trade.ReferenceKind) []string {
	fields := tradetypes.ReferenceFields(kind)
	for _, path := range terms.EntryFields {
		field, ok := strings.CutPrefix(path, "reference.")
		if ok && field != "id" && !slices.Contains(fields, field) {
			fields = append(fields, field)
		}
	}
	return fields
}
