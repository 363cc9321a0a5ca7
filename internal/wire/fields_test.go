package wire

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/trade"
)

func TestLayoutsHaveTheFieldsOfTheirTypes(t *testing.T) {
	for kind, s := range map[reflect.Type]*schema{
		reflect.TypeFor[trade.Trade]():     &tradeLayout.schema,
		reflect.TypeFor[trade.Party]():     &sideLayout.schema,
		reflect.TypeFor[trade.Leg]():       &legLayout.schema,
		reflect.TypeFor[trade.Hedge]():     &hedgeLayout.schema,
		reflect.TypeFor[trade.Shares]():    &sharesLayout.schema,
		reflect.TypeFor[trade.Option]():    &optionLayout.schema,
		reflect.TypeFor[trade.Market]():    &marketLayout.schema,
		reflect.TypeFor[trade.Reference](): &referenceLayout.schema,
	} {
		var want []string
		for _, f := range reflect.VisibleFields(kind) {
			if name, _, _ := strings.Cut(f.Tag.Get("json"), ","); name != "" {
				want = append(want, name)
			}
		}
		slices.Sort(want)
		if got := slices.Sorted(slices.Values(s.names[1:])); !slices.Equal(got, want) {
			t.Errorf("%s has the fields %v, and its layout %v", kind, want, got)
		}
	}
}
