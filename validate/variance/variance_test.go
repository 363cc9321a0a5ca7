package variance

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/trade"
)

func convert(t *testing.T, fields string) (Result, error) {
	t.Helper()
	var r Request
	if err := json.Unmarshal([]byte(`{"vega": 100000, "volatility": 26, "total_observations": 15, "observations": 7`+fields+"}"), &r); err != nil {
		t.Fatal(err)
	}
	return Convert(r, trade.Figure{Value: 3000 * trade.One})
}

func TestThePublishedExample(t *testing.T) {
	r, err := convert(t, `, "realised_volatility": 13.54`)
	if err != nil || r.Contracts != 3606 || r.ExactContracts.String() != "3605.77" || r.TradedVariance.Price.Decimal().StringFixed(2) != "446.09" {
		t.Fatalf("%+v, %v", r, err)
	}
	if r.Price.Valid || len(r.Missing) != 3 {
		t.Errorf("a price of %s without %v", r.Price, r.Missing)
	}
	// 0.999 × (446.08808 − 669.31) − 0.25 + 3000
	r, err = convert(t, `, "realised_volatility": 13.54, "standard_variance": 669.31, "discount_factor": 0.999, "armvm": 0.25`)
	if err != nil || r.Price.String() != "2776.7513" {
		t.Errorf("price %s, %v", r.Price, err)
	}
}

func TestContractsRoundHalfUpToAtLeastOne(t *testing.T) {
	for vega, want := range map[string]trade.Quantity{"1": 1, "77.99": 1, "78": 2, "130": 3} {
		if r, err := convert(t, `, "observations": 0, "vega": `+vega); err != nil || r.Contracts != want {
			t.Errorf("vega %s: %d contracts, %v; want %d", vega, r.Contracts, err, want)
		}
	}
}

func TestParametersFromTheirInputs(t *testing.T) {
	r, err := convert(t, `, "observations": 2, "closes": [100, 101, 99.99], "standard_volatility": 25,
		"rates": [{"days": 30, "rate": 2}, {"days": 90, "rate": 5}], "days_to_maturity": 50,
		"settlements": [{"price": 3365, "rate": 10, "days": 1}, {"price": 2635, "rate": 10, "days": 3}]`)
	if err != nil {
		t.Fatal(err)
	}
	// 10000 × 252 ÷ 2 × (ln² 1.01 + ln² 0.99); e^(−3 % × 50 ÷ 365); 365 (e^(1/3650) − 1) e^(3/3650) − 365 (e^(3/3650) − 1).
	for _, c := range [][2]string{{r.RealisedVariance.String(), "252.0231"}, {r.DiscountFactor.String(), "0.995898"}, {r.ARMVM.String(), "-0.200027"}} {
		if !strings.HasPrefix(c[0], c[1]) {
			t.Errorf("%s, want %s…", c[0], c[1])
		}
	}
	if !r.Price.Valid {
		t.Errorf("no price: %v", r.Missing)
	}
}

func TestFaultsNameTheirField(t *testing.T) {
	for fields, want := range map[string]string{
		`"vega": 0`: "vega", `"volatility": -1`: "volatility", `"observations": 15`: "observations", `"observations": null`: "observations",
		`"closes": [1, 2]`: "closes", `"observations": 1, "closes": [1, 0]`: "closes[1]", `"discount_factor": 0`: "discount_factor",
		`"rates": [{"days": 30, "rate": 2}]`: "days_to_maturity", `"vega": 9999999999, "volatility": 0.00000001`: "far more",
		`"rates": [{"days": 30, "rate": 2}, {"days": 60, "rate": 2}], "days_to_maturity": 90`: "either side",
	} {
		if _, err := convert(t, ", "+fields); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", fields, err, want)
		}
	}
}
