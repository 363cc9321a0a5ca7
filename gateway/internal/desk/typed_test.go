//go:build unix

package desk_test

import (
	"testing"

	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

func TestWhatIsTypedAndWhatIsShown(t *testing.T) {
	const unreadable = "undefined"
	p := open(t, serveCases(t).URL)
	for _, c := range []struct{ name, module, function, text, want string }{
		{"decimal comma", "typed", "priceValue", "5801,5", "5801.5"},
		{"German price", "typed", "priceValue", "5.801,25", "5801.25"},
		{"Swiss price", "typed", "priceValue", "5'801.25", "5801.25"},
		{"three decimals", "typed", "priceValue", "111.535", "111.535"},
		{"no leading zero", "typed", "priceValue", "-,165", "-0.165"},
		{"price with two meanings", "typed", "priceValue", "111,535", unreadable},
		{"misplaced separator", "typed", "priceValue", "58,01.5", unreadable},
		{"English count", "typed", "countValue", "2,000", "2000"},
		{"German count", "typed", "countValue", "2.000", "2000"},
		{"thousands", "typed", "countValue", "1.5k", "1500"},
		{"thousands to the contract", "typed", "countValue", "2.501k", "2501"},
		{"lots", "typed", "countValue", "2500x", "2500"},
		{"part of a contract", "typed", "countValue", "2.5", unreadable},
		{"millions", "typed", "amountValue", "69.9m", "69900000"},
		{"German millions", "typed", "amountValue", "50.000.000", "50000000"},
		{"unknown unit", "typed", "amountValue", "5q", unreadable},
		{"delta in per cent", "typed", "deltaValue", "28d", "0.28"},
		{"German date", "typed", "dateValue", "1.3.2027", "2027-03-01"},
		{"path", "language", "messageText", "legs[1].put_call is missing", "Leg 2 call or put is missing"},
		{"amount but no price", "language", "messageText", "2500 contracts at 5800", "2,500 contracts at 5800"},
		{"month but no id", "language", "messageText", "FESX 2027-03 as 2026-12-001", "FESX Mar27 as 2026-12-001"},
		{"terms", "language", "termsText", "SELL 2000 OESX 2027-03 PUT 5800 at 1050", "Sell 2,000 OESX Mar27 put 5800 at 1050"},
		{"the user's own text", "language", "messageText", `no "legs[0] 2027-03"`, `No "legs[0] 2027-03"`},
	} {
		call := script(`import('./desk/' + %s + '.js').then(module => String(module[%s](%s)))`, c.module, c.function, c.text)
		got := run(p, chromedp.Evaluate[string](call, func(params *runtime.EvaluateParams) { params.AwaitPromise = new(true) }))
		if got != c.want {
			t.Errorf("%s: %s(%q) is %q, want %q", c.name, c.function, c.text, got, c.want)
		}
	}
}
