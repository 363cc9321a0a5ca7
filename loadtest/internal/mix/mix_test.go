package mix

import (
	"compress/gzip"
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/testkit/eurextest"
	"github.com/tesgate/tesgate/trade"
)

func TestSharesAreThoseOfTheRealDay(t *testing.T) {
	file, err := os.Open(eurextest.File(t, "pds-minute-bars-2017-07-28.csv.gz"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	text, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(text).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	shares, volumes, total := shares(), map[trade.ProductCode]float64{}, 0.0
	for _, row := range rows[1:] {
		code := trade.ProductCode(row[slices.Index(rows[0], "MarketSegment")])
		if shares[code] == 0 {
			code = Others
		}
		contracts, _ := strconv.ParseFloat(row[slices.Index(rows[0], "NumberOfContracts")], 64)
		volumes[code] += contracts
		total += contracts
	}
	if len(shares) != 20 {
		t.Errorf("%d shares", len(shares))
	}
	for code, share := range shares {
		if want := math.Round(volumes[code] / total * 10_000); share != want {
			t.Errorf("%s has %v basis points, and the file %v", code, share, want)
		}
	}
}

func TestDrawsFollowTheWeights(t *testing.T) {
	day := trade.NewDate(2026, 12, 15)
	m := &Market{Day: day}
	for i, code := range []trade.ProductCode{"FESX", "FDAX"} {
		p := &product{Code: code, weight: []float64{3, 1}[i]}
		c := contract{window: window{At(day, 0), At(day, 22*time.Hour)}, price: 100 * trade.One, tick: trade.One,
			minimum: 10}
		c.Product = code
		// More contracts must not give a product more weight.
		m.templates = append(m.templates, slices.Repeat([]template{outright(p, c)}, 1+4*i)...)
		roll := spread(Roll, p, c, c)
		roll.finish(trade.Bounds{})
		m.templates = append(m.templates, roll)
	}
	const n = 20_000
	cases, err := m.Draw(rand.New(rand.NewPCG(1, 2)), Wish{Kinds: map[Kind]float64{Future: 4, Roll: 1, Vola: 5},
		RejectPercent: 10, From: At(day, 10*time.Hour), To: At(day, 11*time.Hour)}, n)
	if err != nil {
		t.Fatal(err)
	}
	got := map[string]float64{}
	for _, c := range cases {
		got[string(c.Kind)]++
		got[c.Expect.String()]++
		if len(c.Expect.Codes) == 0 {
			got[string(c.Trade.Product)]++
		}
	}
	for name, want := range map[string]float64{"roll": 0.2, "ACCEPT": 0.9, "FESX": 0.9 * 0.8 * 0.75,
		"FDAX": 0.9 * 0.8 * 0.25} {
		if math.Abs(got[name]/n-want) > 0.01 {
			t.Errorf("%s: %v, want %v", name, got[name]/n, want)
		}
	}
}

func TestTheMadeUpBondIsAnISIN(t *testing.T) {
	if _, err := trade.ParseISIN(madeUpBond); err != nil {
		t.Error(err)
	}
}
