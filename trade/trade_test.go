package trade

import (
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
)

func TestParsePrice(t *testing.T) {
	for text, want := range map[string]string{
		"5801.07": "5801.07", "-0.50": "-0.5", "0": "0", "-0": "0", "0.00000001": "0.00000001", "1e3": "1000", "1.5E-2": "0.015",
		"5800.000000000000": "5800", ".5": "0.5", "5.": "5", "+7": "7", "0e999999999999": "0", "100e-10": "0.00000001",
		"9999999999.99999999": "9999999999.99999999", "0000000000000000000000012": "12",
		"10000000000": "10 digits", "1e1000000000": "10 digits", "1e-1000000000": "8 decimals", "0.000000001": "8 decimals",
		"": "not a number", "-": "not a number", ".": "not a number", "1,5": "not a number", "1e": "not a number",
		"1.2.3": "not a number", " 1": "not a number", "NaN": "not a number", "0x10": "not a number", "e5": "not a number",
		"--1": "not a number", "-+1": "not a number", "1.-5": "not a number", "0e99999999999x": "not a number",
	} {
		if got, err := ParsePrice(text); err == nil && got.String() != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("ParsePrice(%q) = %s, %v; want %s", text, got, err, want)
		}
	}
}

func FuzzNumbersAgreeWithDecimal(f *testing.F) {
	for _, seed := range []string{"5801.07", "-1e-8", "120.0500e2", "0.0", "9999999999.99999999", "123456789012345678.5"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		price, priceErr := ParsePrice(text)
		amount, amountErr := ParseAmount(text)
		if priceErr == nil && (amountErr != nil || !amount.Equal(price.Decimal()) || price.String() != amount.String()) {
			t.Fatalf("%q: price %s, amount %s, %v", text, price, amount, amountErr)
		}
		if want, err := decimal.NewFromString(text); amountErr == nil && err == nil && !amount.IsZero() && !want.Equal(amount) {
			t.Fatalf("%q: amount %s, want %s", text, amount, want)
		}
	})
}

func TestPricesSurviveTheirText(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 20000 {
		p := Price(random.Int64N(int64(MaxPrice))>>random.IntN(60)) * Price(1-2*random.IntN(2))
		if back, err := ParsePrice(p.String()); err != nil || back != p || p.String() != p.Decimal().String() {
			t.Fatalf("%d is written %s and read as %d, %v", p, p, back, err)
		}
	}
}

func TestParseQuantity(t *testing.T) {
	for text, want := range map[string]Quantity{"2000": 2000, "2000.00": 2000, "2e3": 2000, "-3": -3} {
		if got, err := ParseQuantity(text); got != want || err != nil {
			t.Errorf("ParseQuantity(%q) = %d, %v", text, got, err)
		}
	}
	for _, text := range []string{"2000.5", "1e15", "9223372036854775808", "2,000"} {
		if got, err := ParseQuantity(text); err == nil {
			t.Errorf("ParseQuantity(%q) = %d", text, got)
		}
	}
}

func TestExpiries(t *testing.T) {
	for text, last := range map[string]string{"2027-03": "2027-03-31", "2028-02": "2028-02-29", "2028-02-29": "2028-02-29", "2027-12": "2027-12-31"} {
		if e, err := ParseExpiry(text); err != nil || e.String() != text || e.Date().String() != last {
			t.Errorf("ParseExpiry(%q) = %s (%s), %v", text, e, e.Date(), err)
		}
	}
	for _, text := range []string{"", "2027", "2027-13", "2027-00", "2027-02-29", "2027-03-00", "27-03-19", "2027/03", "1970-01-01", "2027-03-1x"} {
		if e, err := ParseExpiry(text); err == nil {
			t.Errorf("ParseExpiry(%q) = %s", text, e)
		}
	}
}

func TestParseTime(t *testing.T) {
	for text, want := range map[string]string{
		"2026-12-15T11:00:00+01:00": "2026-12-15T10:00:00Z", "2026-12-15 11:00": "2026-12-15T10:00:00Z",
		"2027-06-01T11:00:00": "2027-06-01T09:00:00Z", "2026-12-15T15:59:59.9991234567-0500": "2026-12-15T20:59:59.999123456Z",
		"2026-12-15t11:00z": "2026-12-15T11:00:00Z",
	} {
		if got, err := ParseTime(text); err != nil || got.UTC().Format(time.RFC3339Nano) != want {
			t.Errorf("ParseTime(%q) = %s, %v", text, got, err)
		}
	}
	for _, text := range []string{"2026-12-15", "2026-12-15T24:00", "2026-12-15T11:00:60", "2026-12-15T11:00:00.", "2026-12-15T11:00:00+1", "2026-12-15T11:00:00+25:00",
		"2026-12-15T11:00:00+24:00", "2026-12-15T11:00-0160", "2026-12-15T11:00:00,5", "2026-12-15T1:00:00"} {
		if got, err := ParseTime(text); err == nil {
			t.Errorf("ParseTime(%q) = %s", text, got)
		}
	}
}

func TestTheDayIsFrankfurts(t *testing.T) {
	// Hour by hour over both changes of the clocks.
	for at := time.Date(2027, 3, 26, 0, 0, 0, 0, time.UTC); at.Month() < time.November; at = at.Add(time.Hour) {
		for _, moment := range []time.Time{at, at.Add(-time.Nanosecond)} {
			if got, want := DayOf(moment).String(), moment.In(Frankfurt()).Format(time.DateOnly); got != want {
				t.Fatalf("DayOf(%s) = %s, want %s", moment, got, want)
			}
		}
	}
}

func TestISINCheckDigit(t *testing.T) {
	for _, isin := range []string{"DE0001102580", "de000a11q8e3", "US0378331005"} {
		for digit := byte('0'); digit <= '9'; digit++ {
			if _, err := ParseISIN(isin[:11] + string(digit)); (err == nil) != (digit == isin[11]) {
				t.Errorf("%s with the digit %c: %v", isin, digit, err)
			}
		}
	}
}

func TestParseType(t *testing.T) {
	for text, want := range map[string]Type{"block": Block, "1": Block, "STPIP": Block, "efp-f": EFPF, "1001": EFPF, "1002": EFPI, "12": EFS,
		"1000": Vola, "1004": TAM, "1007": QTPIP, "EnLight": EnLight, "2": "", "EFP": ""} {
		if got, err := ParseType(text); got != want || (err == nil) != (want != "") {
			t.Errorf("ParseType(%q) = %s, %v", text, got, err)
		}
	}
}

func TestReasonsKeepTheCataloguesOrder(t *testing.T) {
	v := Verdict{Outcome: Accept}
	v.Warn(Reason{Code: DemoData})
	v.Warn(Reason{Code: LateEntry})
	if v.RejectOn([]Code{NoDayRange}); !v.Accepted() {
		t.Fatal("a warning that was not asked for rejects")
	}
	if v.RejectOn([]Code{LateEntry}); v.Accepted() {
		t.Fatal("a warning that was asked for does not reject")
	}
	v.Reject(Reason{Code: OffTick})
	v.Reject(Reason{Code: OutsideWindow})
	if !slices.Equal(v.Reasons, []Reason{{Code: OutsideWindow}, {Code: OffTick}, {Code: LateEntry}}) || !slices.Equal(v.Warnings, []Reason{{Code: DemoData}}) {
		t.Errorf("reasons %v, warnings %v", v.Reasons, v.Warnings)
	}
}

func TestATradeSurvivesJSON(t *testing.T) {
	sent := Trade{ID: "1", Price: MustPrice("-1.5"), Quantity: 2, Tags: Tags{{"a", "b"}}, Legs: []Leg{
		{Contract: Contract{Product: "OESX", Expiry: NewExpiry(2027, 3), PutCall: Put, Strike: One}, Side: Buy, Ratio: 1, Price: Some(0)},
		{Contract: Contract{ISIN: "DE0001102580"}, Side: Sell, Ratio: 2},
	}}
	var back Trade
	text, err := json.Marshal(sent)
	if err != nil || json.Unmarshal(text, &back) != nil || !reflect.DeepEqual(sent, back) {
		t.Errorf("%s came back as %+v, %v", text, back, err)
	}
}
