package tradetypes_test

import (
	"slices"
	"testing"

	"github.com/tesgate/tesgate/refdata/rulebook/tradetypes"
	"github.com/tesgate/tesgate/trade"
)

func TestEveryTradeTypeHasOneWholeRow(t *testing.T) {
	var listed []trade.Type
	for _, terms := range tradetypes.Table {
		listed = append(listed, terms.Type)
		if terms.Name == "" || terms.Noun == "" || terms.Clause == "" || len(terms.Admits) == 0 {
			t.Fatalf("%s lacks a name, a clause or its classes", terms.Type)
		}
		for _, admission := range terms.Admits {
			if (admission.AnyReference || len(admission.References) > 0) != terms.HasReference() {
				t.Errorf("%s has a reference in some classes only", terms.Type)
			}
			for _, kind := range admission.References {
				if len(tradetypes.ReferenceFields(kind)) == 0 {
					t.Errorf("%s has no fields", kind)
				}
			}
		}
	}
	if !slices.Equal(listed, trade.Types()) {
		t.Errorf("the table has %v, and trade.Types %v", listed, trade.Types())
	}
}
