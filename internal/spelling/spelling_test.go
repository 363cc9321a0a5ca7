package spelling

import "testing"

func TestClosest(t *testing.T) {
	known := []string{"FDAX", "FEXD1", "FESX", "account", "at"}
	for word, want := range map[string]string{
		"FEXS": "FESX", "fesx": "FESX", "acount": "account", "acont": "account", "aont": "", "it": "", "": "",
	} {
		got, found := Closest(word, known)
		if got != want || found != (want != "") {
			t.Errorf("Closest(%q) = %q, %v; want %q", word, got, found, want)
		}
	}
}
