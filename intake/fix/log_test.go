package fix

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// logOf seals messages that are written as "35=AE 571=A", and gives those that name no session XEUR's to DESK.
func logOf(messages ...string) string {
	var log strings.Builder
	for _, body := range messages {
		if !strings.Contains(body, " 49=") {
			body += " 49=XEUR 56=DESK"
		}
		body = strings.ReplaceAll(body+" ", " ", soh)
		text := fmt.Sprintf("8=FIX.4.4\x019=%d\x01%s", len(body), body)
		var sum byte
		for _, c := range []byte(text) {
			sum += c
		}
		fmt.Fprintf(&log, "%s10=%03d\x01\n", text, sum)
	}
	return log.String()
}

func mustRead(t *testing.T, messages ...string) *Log {
	t.Helper()
	log, err := Read(logOf(messages...), 100)
	if err != nil {
		t.Fatal(err)
	}
	return log
}

func TestWhatStandsAtTheEndOfALog(t *testing.T) {
	const (
		fesx     = "35=AE 55=FESX 200=202703 31=5800 32=2000 "
		fgbl     = "35=AE 55=FGBL 200=202703 31=131 32=2500 "
		fromDesk = " 49=DESK 56=XEUR"
		leg      = "35=AE 442=2 2489=1 32=2000 31=1 552=1 54=1 "
	)
	for name, c := range map[string]struct {
		log []string
		// want has the lines of the trades that stand, with a ! for one that cannot be read.
		want string
	}{
		"an id is its sender's":       {[]string{fesx + "571=A", fesx + "571=A 49=OMS 56=DESK", "35=AE 572=A 487=1"}, "2"},
		"a cancel from the other end": {[]string{fesx + "571=A" + fromDesk, "35=AE 571=B 572=A 487=1"}, ""},
		"an id is its day's": {
			[]string{fesx + "1003=5 75=20261214", fesx + "1003=5 75=20261215", fesx + "1126=5 700=Y 75=20261215"}, "1",
		},
		"a reversal on the next day":     {[]string{fesx + "1003=5 75=20261214", fesx + "1126=5 700=Y 75=20261215"}, ""},
		"a cancel that names no product": {[]string{fesx + "1003=5", fgbl + "1003=5", "35=AE 1003=5 487=1"}, "1! 2!"},
		"an id is used again after its cancel": {
			[]string{fesx + "34=3 571=C 1003=5", fesx + "34=2 571=B 1003=5 487=1", fesx + "34=1 571=A 1003=5"}, "1",
		},
		"the numbers start again": {[]string{
			fesx + "34=90 52=20261215-09:00:00 571=A 1003=5", fgbl + "34=1 52=20261215-10:00:00 571=B 1003=6",
			"35=AE 34=2 52=20261215-10:00:01 1003=5 487=1",
		}, "2"},
		"corrections out of order": {
			[]string{fesx + "34=3 571=C 572=A 487=2", fesx + "34=2 571=B 572=A 487=2", fesx + "34=1 571=A"}, "1",
		},
		"corrections in a circle": {[]string{fesx + "571=A 572=B 487=2", fesx + "571=B 572=A 487=2"}, "1"},
		"a refused cancel": {
			[]string{fesx + "571=A" + fromDesk, "35=AE 571=B 572=A 487=1" + fromDesk, "35=AR 571=B 939=1"}, "1",
		},
		"refused, sent anew and taken": {[]string{
			fesx + "34=1 571=A" + fromDesk, "35=AR 571=A 939=1", fesx + "34=2 571=A" + fromDesk, "35=AR 571=A 939=0",
		}, "3"},
		"refused by the session":   {[]string{fesx + "34=7 571=A" + fromDesk, "35=3 45=7"}, ""},
		"another sender's refusal": {[]string{fesx + "571=A", "35=AR 571=A 939=1 49=OMS 56=DESK"}, "1"},
		"pending":                  {[]string{fesx + "571=A 939=4"}, ""},
		"final after preliminary":  {[]string{fesx + "1003=5 856=1", fesx + "1003=6 1126=5 856=0"}, "2"},
		"strategies in two products": {
			[]string{leg + "55=OESX 48=1", leg + "55=OGBL 48=2", leg + "55=OESX 48=3", leg + "55=OGBL 48=4"}, "1 2",
		},
		"one of three legs is cancelled": {[]string{
			leg + "55=OESX 48=1 571=A", leg + "55=OESX 48=2 571=B", leg + "55=OESX 48=3 571=C", "35=AE 572=C 487=1 442=2",
		}, "1!"},
		"a hedged strategy is cancelled as a whole": {
			[]string{leg + "55=OESX 48=1", leg + "55=FESX 48=2", "35=AE 55=OESX 2489=1 442=3 487=1"}, "",
		},
	} {
		var lines []string
		for _, standing := range mustRead(t, c.log...).Trades {
			lines = append(lines, fmt.Sprint(standing.Line))
			if standing.Err != nil {
				lines[len(lines)-1] += "!"
			}
		}
		if got := strings.Join(lines, " "); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestAGapInTheNumbersIsNamed(t *testing.T) {
	reports := []string{"35=AE 34=2 571=A", "35=4 34=3 36=6 123=Y", "35=AE 34=6 571=B", "35=AE 34=9 571=C"}
	for message, lost := range map[string]bool{"35=A 34=1": false, "35=0 34=10": true, "35=2 49=DESK 56=XEUR 7=7": true} {
		got := mustRead(t, append(reports, message)...).Gaps
		if want := []Gap{{"XEUR", 7, 8, lost}}; !slices.Equal(got, want) {
			t.Errorf("with %s: got %v, want %v", message, got, want)
		}
	}
}
