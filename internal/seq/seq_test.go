package seq

import (
	"reflect"
	"testing"
)

func TestGroupsKeepTheirOrderAndJoinSkipsWhatIsEmpty(t *testing.T) {
	groups := GroupBy([]string{"bb", "a", "", "cc", "d"}, func(s string) int { return len(s) })
	joined := Map(groups, func(group []string) string { return Join("+", group...) })
	if want := []string{"bb+cc", "a+d", ""}; !reflect.DeepEqual(joined, want) {
		t.Errorf("got %q, want %q", joined, want)
	}
	if got := Join(", ", "", "a", "", "b", ""); got != "a, b" {
		t.Errorf("got %q", got)
	}
	if got := Filter(joined, func(s string) bool { return s == "x" }); got != nil {
		t.Errorf("got %q, want nil", got)
	}
}
