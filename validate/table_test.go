package validate_test

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/casetest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

func folderOf(t testing.TB, files map[string]string) *validate.Validator {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return load(t, dir)
}

// changed lays the members in changes over the JSON object base, at any depth. A null removes one.
func changed(t *testing.T, base, changes string) []byte {
	t.Helper()
	var into, top map[string]json.RawMessage
	if err := json.Unmarshal([]byte(base), &into); err != nil || json.Unmarshal([]byte("{"+changes+"}"), &top) != nil {
		t.Fatalf("bad JSON in %s or %s", base, changes)
	}
	for key, value := range top {
		if old := into[key]; len(old) > 0 && old[0] == '{' && value[0] == '{' {
			top[key] = changed(t, string(old), string(value[1:len(value)-1]))
		}
	}
	maps.Copy(into, top)
	body, _ := json.Marshal(into)
	return body
}

// ruleCases are changes to one trade, each with the verdict that it must get.
//
// want lists every reason in order, as CODE, CODE:field or CODE:field=nearest. A final ? asks that the reason be
// doubtful, and a final ! that it be not. +CODE is a warning that must appear, and -CODE one that must not;
// ASSUMED_PARAMETER/add_on names its assumption too. A case that does not name LIKELY_SLIP is about Eurex's rules
// alone, and is sent as intended.
type ruleCases []struct{ name, change, want string }

func (cases ruleCases) run(t *testing.T, v *validate.Validator, market *refdata.Market, base string) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			body := changed(t, base, c.change)
			if !strings.Contains(c.want, string(trade.LikelySlip)) {
				body = changed(t, string(body), `"intended":true`)
			}
			// The first check works the contracts out, and the others answer from memory.
			for _, detail := range []validate.Detail{validate.Plain, validate.Plain, validate.Explained} {
				verdict := judge(v, body, market, detail)
				if !matches(verdict, c.want) {
					t.Fatalf("%s: want %q\nreasons %+v\nwarnings %+v", c.change, c.want, verdict.Reasons, verdict.Warnings)
				}
			}
		})
	}
}

func matches(verdict *trade.Verdict, want string) bool {
	reasons := verdict.Reasons
	for word := range strings.FieldsSeq(want) {
		if word[0] == '+' || word[0] == '-' {
			if warns(verdict, word[1:]) != (word[0] == '+') {
				return false
			}
			continue
		}
		if len(reasons) == 0 || !isReason(&reasons[0], word) {
			return false
		}
		reasons = reasons[1:]
	}
	return len(reasons) == 0
}

func warns(verdict *trade.Verdict, word string) bool {
	return slices.ContainsFunc(verdict.Warnings, func(warning trade.Reason) bool {
		return word == string(warning.Code) || word == string(warning.Code)+"/"+string(warning.Assumption)
	})
}

func isReason(reason *trade.Reason, word string) bool {
	word, doubtful := strings.CutSuffix(word, "?")
	word, firm := strings.CutSuffix(word, "!")
	if doubtful && !reason.Doubtful || firm && reason.Doubtful || reason.Doubtful != (reason.PassesIf != "") {
		return false
	}
	withField := string(reason.Code) + ":" + reason.Field
	return word == string(reason.Code) || word == withField || word == withField+"="+reason.Nearest
}

func cases(t testing.TB) *validate.Validator { return load(t, casetest.Refdata(t)) }

const (
	future = `{"product":"FESX","expiry":"2027-03","price":5800,"quantity":2000}`
	option = `{"product":"OESX","expiry":"2027-03","put_call":"C","strike":5800,"price":185,"quantity":1500}`
	march  = `{"product":"FESX","expiry":"2027-03","side":"BUY"`
	dec    = `{"product":"FESX","expiry":"2026-12","side":"SELL"`
	call   = `{"product":"OESX","expiry":"2027-03","put_call":"C","strike":5800,"side":"BUY"`
	put    = `{"product":"OESX","expiry":"2027-03","put_call":"P","strike":5600,"side":"BUY"`
)
