// Package builtin holds Eurex's figures as dated rows, each with its source and mark.
// A fault in an embedded file is a bug that every test shows, so it panics.
package builtin

import (
	"bytes"
	"embed"
	"encoding/csv"
	"io/fs"
	"sync"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
)

//go:embed *.csv
var files embed.FS

// Rules returns the rows that are in the format of the operator's folder. Treat them as read-only.
var Rules = sync.OnceValue(func() *reffile.Rules {
	rules := RulesOf(files)
	return &rules
})

// Benchmarks returns the underlyings and margin parameters of Eurex's main products. Such a row lies beneath all
// others, and does not make its product known. Treat the rows as read-only.
var Benchmarks = sync.OnceValue(func() []reffile.Product {
	const name = "benchmarks.csv"
	text := bytes.NewReader(Must(files.ReadFile(name)))
	return Must(reffile.ReadFile("products", name, text, table.Options{Decimal: "point"})).Products
})

// Records returns the rows of a file that has no counterpart in the operator's folder.
func Records(name string) [][]string { return RecordsOf(files, name) }

// RulesOf reads an embedded folder.
func RulesOf(dir fs.FS) reffile.Rules {
	source := Must(reffile.OpenFS("embedded", dir, table.Options{Decimal: "point"}))
	defer source.Close()
	return Must(source.Rules())
}

// RecordsOf reads an embedded CSV file, without its header.
func RecordsOf(dir fs.FS, name string) [][]string {
	return Must(csv.NewReader(Must(dir.Open(name))).ReadAll())[1:]
}

// Must is for what is read from embedded files.
func Must[T any](v T, err error) T {
	if err != nil {
		panic("embedded data: " + err.Error())
	}
	return v
}
