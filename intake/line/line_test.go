package line

import (
	"slices"
	"testing"
)

func TestLooksLikeLines(t *testing.T) {
	for text, want := range map[string]bool{
		"FESX Mar27 2000":                                         true,
		"good morning\nFESX Mar27 2000 @ 5801.5\n":                true,
		"# morning\nhello\npaid 150 for 1500 OESX Mar27 5800c\n":  true,
		"RXH7 2000 131.25\nOEH7 3000 117.5\n":                     true,
		"FESX\tMar27\t2000\t5801.5\n":                             false,
		"FESX,Mar27,2000,5801.5\nFDAX,Mar27,500,24000\n":          false,
		"Dear all,\nthe office is closed.\nWrite to a@b.example.": false,
	} {
		if looks, _ := LooksLikeLines(text); looks != want {
			t.Errorf("%q: want %v", text, want)
		}
	}
}

func TestExploreTakesEachWayOnce(t *testing.T) {
	var ways []int
	finished := new(Text).Explore(func(fork *Fork) {
		way := 10 * fork.Pick(3, "")
		if way == 10 {
			way += fork.Pick(2, "")
		}
		ways = append(ways, way)
	})
	if !finished || !slices.Equal(ways, []int{0, 10, 11, 20}) {
		t.Errorf("got %v, %v", ways, finished)
	}
	if new(Text).Explore(func(fork *Fork) { fork.Pick(maxWork, "") }) {
		t.Error("too many ways were all taken")
	}
}
