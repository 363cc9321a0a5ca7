package sanity

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/trade"
)

func TestARuleFileThatVanishesOrShrinksIsRefused(t *testing.T) {
	const (
		sixProfiles = "product,min_quantity\nFESX,1\nFDAX,1\nFGBL,1\nFGBM,1\nFGBS,1\nFGBX,1\n"
		history     = "product,percent,valid_from\nFESX,1,2025-01-02\nFESX,2,2026-01-02\n"
	)
	for _, c := range []struct{ name, file, before, after, want string }{
		{"profiles are gone", "profiles.csv", sixProfiles, "", "profiles.csv is missing or empty"},
		{"a third of them is gone", "profiles.csv", sixProfiles,
			strings.TrimSuffix(sixProfiles, "FGBS,1\nFGBX,1\n"), "has 4 rules"},
		{"a sixth of them is gone", "profiles.csv", sixProfiles, strings.TrimSuffix(sixProfiles, "FGBX,1\n"), ""},
		{"holidays keep only their header", "holidays.csv", "date\n2027-01-06\n", "date\n", "holidays.csv is missing"},
		{"add-ons are gone", "addons.csv", history, "", "addons.csv is missing"},
		{"an add-on's past is pruned", "addons.csv", history, "product,percent\nFESX,2\n", ""},
		{"parameters are gone", "parameters.csv", "name,value\nmax_sides,2\n", "", "parameters.csv is missing"},
		{"defaults are gone", "defaults.csv", "class,tick\nINDEX_FUTURE,1\n", "", "defaults.csv is missing"},
		{"Vola pairs are gone", "vola_pairs.csv", "option,future\nOOAT,FOAT\n", "", "vola_pairs.csv is missing"},
		{"aliases decide no verdict", "aliases.csv", "alias,product\nfifty,FESX\n", "", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			census := func(text string) Census {
				files := map[string]string{"contracts.csv": "date,product,expiry,settlement\n" +
					"2026-12-15,FESX,2027-03,5800\n"}
				if text != "" {
					files[c.file] = text
				}
				return Take(load(t, files), today)
			}
			err := Check(census(c.before), census(c.after), today)
			if errors.Is(err, ErrRefused) != (c.want != "") || !strings.Contains(fmt.Sprint(err), c.want) {
				t.Errorf("got %v, want %q", err, c.want)
			}
		})
	}
}

func TestFitOfMargin(t *testing.T) {
	for _, c := range []struct {
		name, margin, price string
		class               trade.Class
		want                MarginFit
	}{
		{"a share's percentage read as points", "10.78", "4.15", trade.StockFuture, MarginTooWide},
		{"an index's percentage read as points", "8.29", "3488", trade.IndexFuture, MarginTooNarrow},
		{"a fraction read as percent", "0.08%", "3488", trade.IndexFuture, MarginTooNarrow},
		{"points read as percent", "400%", "3488", trade.IndexFuture, MarginTooWide},
		{"just under half the price in points", "49.99", "100", trade.StockFuture, MarginPlausible},
		{"half the price in points", "50", "100", trade.StockFuture, MarginTooWide},
		{"half of a volatility in points", "9", "18", trade.VolatilityFuture, MarginPlausible},
		{"Eurex's widest percentile", "76.66%", "100", trade.StockFuture, MarginPlausible},
		{"Eurex's narrowest percentile", "0.37%", "100", trade.MoneyMarketFuture, MarginPlausible},
		{"points without a price", "400", "0", trade.IndexFuture, MarginPlausible},
	} {
		t.Run(c.name, func(t *testing.T) {
			value, percent := strings.CutSuffix(c.margin, "%")
			margin := trade.Figure{Value: trade.MustPrice(value), Percent: percent}
			if got := FitOfMargin(margin, c.class, trade.MustPrice(c.price)); got != c.want {
				t.Errorf("got %d, want %d", got, c.want)
			}
		})
	}
}
