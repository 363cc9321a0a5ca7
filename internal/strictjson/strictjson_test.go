package strictjson

import (
	"fmt"
	"strings"
	"testing"
)

type account struct {
	Limits []struct {
		Product string `json:"product"`
		Max     int    `json:"max"`
	} `json:"limits"`
}

func TestReads(t *testing.T) {
	var a account
	err := Unmarshal([]byte("\ufeff"+`{"limits": [{"product": "FESX", "max": 1}, {"product": "FGBL", "max": 2}]}`+"\r\n"), &a)
	if got := fmt.Sprint(a, err); got != "{[{FESX 1} {FGBL 2}]} <nil>" {
		t.Error(got)
	}
}

func TestRefusesAKeyOfAMapInTwoLetterCases(t *testing.T) {
	err := Unmarshal([]byte(`{"usd": 1, "USD": 2}`), new(map[string]int))
	if got := fmt.Sprint(err); got != `field "usd" is repeated` {
		t.Error(got)
	}
}

func TestRefuses(t *testing.T) {
	for body, want := range map[string]string{
		"":                                   "empty",
		"null":                               "empty",
		`{"limits": [`:                       "ends before",
		`{"limits": []} {}`:                  "after top-level value",
		`{"limits" []}`:                      "not JSON near byte",
		`{"limit": []}`:                      `unknown field "limit"`,
		`{"limits": [{"max": 1, "MAX": 9}]}`: `"MAX" is repeated`,
		`{"limits": [], "limitſ": []}`:       "is repeated",
		`{"limits": [{"max": 1.5}]}`:         "limits.0.max must be a whole number",
		`[]`:                                 "the body must be an object",
		"{\"\xff\": 1}":                      "invalid UTF-8",
		strings.Repeat("[", 1<<20):           "the body must be an object",
	} {
		if err := Unmarshal([]byte(body), new(account)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", body, err, want)
		}
	}
}
