package sanity

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/foldertest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

var today = trade.NewDate(2026, 12, 15)

func load(t *testing.T, files map[string]string) *refdata.Snapshot {
	dir := t.TempDir()
	for name, content := range files {
		foldertest.Put(t, dir, name, content)
	}
	return foldertest.Load(t, dir)
}

func TestVet(t *testing.T) {
	census := func(m foldertest.Market) Census { return Take(foldertest.Load(t, m.Folder(t)), today) }
	tomorrow := map[string]int{foldertest.Tomorrow: 5810}
	last := census(foldertest.Market{Calls: 29})
	for name, c := range map[string]struct {
		next Census
		on   trade.Date
		want string
	}{
		"a tenth of today gone": {census(foldertest.Market{Calls: 26}), today, ""},
		"more of today gone":    {census(foldertest.Market{Calls: 25}), today, "takes away today's prices"},
		"tomorrow alone": {census(foldertest.Market{Calls: 29, Prices: tomorrow}), today,
			"takes away today's prices"},
		"tomorrow beside today": {census(foldertest.Market{Calls: 29,
			Prices: map[string]int{foldertest.Today: 1, foldertest.Tomorrow: 2}}), today, ""},
		"a third smaller a day on": {census(foldertest.Market{Calls: 19, Prices: tomorrow}), today + 1, ""},
		"far smaller a day on": {census(foldertest.Market{Calls: 18, Prices: tomorrow}), today + 1,
			"19 contracts and the version before it 30"},
		"the minimums' file is gone": {Census{Days: []Day{{today, 2, 30, 30, 1}}}, today, "known minimum"},
		"made up":                    {Take(refdata.Demo().On(today), today), today, "made up"},
	} {
		err := Check(last, c.next, c.on)
		if errors.Is(err, ErrRefused) != (c.want != "") || !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
	demo := Take(refdata.Demo().On(today), today)
	if err := errors.Join(Check(Census{}, last, today), Check(demo, last, today)); err != nil {
		t.Errorf("the first real version: %v", err)
	}
}

func TestInspectNamesEachGap(t *testing.T) {
	s := load(t, map[string]string{
		"products.csv": `product,class,group,min_block,opens,closes
WHOL,STOCK_FUTURE,DE01,1,09:00,19:00
STAL,STOCK_FUTURE,DE01,1,09:00,19:00
NOMA,STOCK_FUTURE,DE01,1,09:00,19:00
NOGR,STOCK_FUTURE,,1,09:00,19:00
NOWI,STOCK_FUTURE,DE01,1,,
NOMI,STOCK_FUTURE,DE01,,09:00,19:00
GONE,STOCK_FUTURE,,,,
`,
		"contracts.csv": `date,product,expiry,previous_settlement,margin_parameter,estimated
2026-12-15,WHOL,2027-03-19,10,8%,yes
2026-12-14,STAL,2027-03-19,10,8%,
2026-12-15,STAL,2027-03-19,,8%,
2026-12-15,NOMA,2027-03-19,10,,
2026-12-15,NOGR,2027-03-19,10,8%,
2026-12-15,NOWI,2027-03-19,10,8%,
2026-12-15,NOMI,2027-03-19,10,8%,
2026-12-14,GONE,2026-12-14,10,,
`})
	r := Inspect(s, today)
	const want = "{[STAL] [NOMA] [] [NOGR] [NOWI] [NOMI]} {2026-12-15 6 6 5 5} 1"
	if got := fmt.Sprint(r.Gaps, r.Day, r.Estimated); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestCompare(t *testing.T) {
	const (
		products  = "product,class,tick,min_block,opens,closes\n"
		contracts = "date,product,expiry,put_call,strike,previous_settlement,margin_parameter,underlying_price\n"
	)
	last := load(t, map[string]string{
		"products.csv": products + "FAAA,INDEX_FUTURE,1,100,08:00,22:00\nOAAA,INDEX_OPTION,1,100,08:00,22:00\n" +
			"FOLD,INDEX_FUTURE,1,1,,\n",
		"contracts.csv": contracts + `2026-12-14,FAAA,2026-12-14,,,100,8%,
2026-12-14,FAAA,2027-03-19,,,100,8%,
2026-12-14,FAAA,2027-06-18,,,100,8%,
2026-12-14,OAAA,2027-03-19,C,100,2,,100
2026-12-14,FOLD,2027-03-19,,,100,,
`})
	next := load(t, map[string]string{
		"products.csv": products + "FAAA,INDEX_FUTURE,1,100,08:00,21:00\nOAAA,INDEX_OPTION,1,250,08:00,22:00\n" +
			"FNEW,INDEX_FUTURE,1,1,,\n",
		"profiles.csv": "product,from_expiry_index,min_quantity\nFAAA,2,10\n",
		"contracts.csv": contracts + `2026-12-15,FAAA,2027-03-19,,,90,8%,
2026-12-15,FAAA,2027-06-18,,,109.99,,
2026-12-15,OAAA,2027-03-19,C,100,9,5%,1000
2026-12-15,FNEW,2027-03-19,,,100,,
`})
	diff := Compare(last, next, today, trade.MustPrice("10"))
	day := diff.Days[0]
	want := []Change{
		{Listing, "FNEW", "contracts", "", "1", ""},
		{Listing, "FOLD", "contracts", "1", "", ""},
		{Minimum, "FAAA", "BLOCK outright from expiry 2", "100", "10", ""},
		{Minimum, "OAAA", "BLOCK outright", "100", "250", ""},
		{Hours, "FAAA", "window", "08:00-22:00", "08:00-21:00", ""},
		{Margin, "FAAA", "2027-06-18", "8%", "", ""},
		{Margin, "OAAA", "2027-03-19", "", "5%", ""},
		{Price, "FAAA", "2027-03-19", "100", "90", "-10.0"},
		{Price, "OAAA", "2027-03-19 underlying", "100", "1000", "900.0"},
	}
	if !slices.Equal(day.Changes, want) || day.Against != today-1 || day.Added != 1 || day.Removed != 1 ||
		len(diff.DaysRemoved) != 1 {
		t.Errorf("got %+v", diff)
	}
	if same := Compare(next, next, today, 0); len(same.Days[0].Changes) != 0 {
		t.Errorf("a version differs from itself: %+v", same)
	}
}
