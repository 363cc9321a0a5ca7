package daybook

import (
	"net/url"
	"testing"
)

func TestEveryFilterIsReadAndWrittenBack(t *testing.T) {
	values := map[string]string{
		"from": "2026-12-14", "to": "2026-12-15", "kind": "RESERVED,RELEASED", "code": "OFF_TICK", "breach": "true",
		"day": "2026-12-15", "account": "ACME", "id": "A", "tes_id": "7", "id_part": "a", "product": "FESX", "by": "anna",
	}
	for _, filter := range Filters {
		given := url.Values{filter.Name: {values[filter.Name]}}
		want := given.Encode()
		if filter.Name == "day" {
			want = "from=2026-12-15&to=2026-12-15"
		}
		if q, err := ParseQuery(given.Get); err != nil || Arguments(q).Encode() != want {
			t.Errorf("%s came back as %s: %v", given, Arguments(q), err)
		}
	}
}
