package resolve_test

import (
	"strings"
	"testing"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/validate"
)

var timedLines = [][2]string{
	{"future", "buy 2000 VGZ5 @ 3488"},
	{"option", "SX5E Mar16 3500 C 2000 @ 147.7"},
	{"hedged spread", "sell 2k SX5E Mar16 3500/3700 CS @ 85.4 vs 3488 20d"},
	{"unknown product", "buy 2000 FSEX Mar16 @ 3479"},
}

// BenchmarkLine reads one line with a resolver of its own, as a request does.
func BenchmarkLine(b *testing.B) {
	validator := validate.New(markettest.Snapshot(b))
	for _, each := range timedLines {
		b.Run(each[0], func(b *testing.B) {
			for b.Loop() {
				resolve.New(validator, nil).Line(each[1], markettest.Now, table.Options{})
			}
		})
	}
}

// BenchmarkLinesOfAFile reads and checks 100 lines.
func BenchmarkLinesOfAFile(b *testing.B) {
	validator := validate.New(markettest.Snapshot(b))
	for _, each := range timedLines[:3] {
		b.Run(each[0], func(b *testing.B) {
			text := strings.Repeat(each[1]+"\n", 100)
			for b.Loop() {
				read, err := blotter.Read("lines", strings.NewReader(text), blotter.Options{
					Table: table.Options{MaxBytes: 1 << 20, MaxRows: 100}, Resolver: resolve.New(validator, nil),
					Now: markettest.Now,
				})
				if err != nil {
					b.Fatal(err)
				}
				for _, row := range read.Rows {
					validator.Check(row.Trade, nil, markettest.Now)
				}
			}
		})
	}
}
