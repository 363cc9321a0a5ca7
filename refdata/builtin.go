package refdata

import (
	"embed"
	"encoding/csv"
	"io/fs"
	"sync"

	"github.com/tesgate/tesgate/internal/folder"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

//go:embed builtin/*.csv demo/*.csv
var embedded embed.FS

// plainForm is how tesgate writes files itself, so nothing in them is ambiguous.
var plainForm = table.Options{Decimal: "point"}

// must is for the embedded files, where an error is a bug that every test shows.
func must[T any](v T, err error) T {
	if err != nil {
		panic("refdata: embedded data: " + err.Error())
	}
	return v
}

func embeddedRules(dir string) folder.Rules {
	source := must(folder.OpenFS(dir, must(fs.Sub(embedded, dir)), plainForm))
	defer source.Close()
	return must(source.Rules())
}

// embeddedRecords returns the rows of a file that has no counterpart in the operator's folder.
func embeddedRecords(name string) [][]string {
	return must(csv.NewReader(must(embedded.Open(name))).ReadAll())[1:]
}

var builtin = sync.OnceValue(func() *folder.Rules {
	rules := embeddedRules("builtin")
	return &rules
})

var oecdSince = sync.OnceValue(func() map[trade.Currency]trade.Date {
	since := map[trade.Currency]trade.Date{}
	for _, record := range embeddedRecords("builtin/oecd_currencies.csv") {
		var day trade.Date
		if record[1] != "" {
			day = must(trade.ParseDate(record[1]))
		}
		since[trade.Currency(record[0])] = day
	}
	return since
})

// IsOECDCurrency reports whether a member of the OECD had the currency on the day.
func IsOECDCurrency(currency trade.Currency, day trade.Date) bool {
	since, ok := oecdSince()[currency]
	return ok && since <= day
}
