package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/atomicfile"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// listing prints rows for people, or each item as a line of JSON.
type listing struct{ format *string }

func (l *listing) flag(cmd *cobra.Command) *cobra.Command {
	l.format = reportFormatFlag(cmd)
	return cmd
}

func printListing[T any](out io.Writer, l listing, items []T, header string, rows func(T) [][]string) error {
	if *l.format == "json" {
		lines := json.NewEncoder(out)
		for _, item := range items {
			if err := lines.Encode(item); err != nil {
				return err
			}
		}
		return nil
	}
	columns := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, header)
	oneLine := strings.NewReplacer("\t", " ", "\n", " ", "\r", " ")
	for _, item := range items {
		for _, row := range rows(item) {
			for i, cell := range row {
				row[i] = oneLine.Replace(table.Printable(cell))
			}
			fmt.Fprintln(columns, strings.Join(row, "\t"))
		}
	}
	return columns.Flush()
}

// printReport writes a report as one JSON document, or as text does for people.
func printReport[T any](cmd *cobra.Command, format string, report T, text func(io.Writer) error) error {
	if format != "json" {
		return text(cmd.OutOrStdout())
	}
	encoder := json.NewEncoder(cmd.OutOrStdout())
	encoder.SetIndent("", "  ")
	return encoder.Encode(report)
}

func frankfurtTime(t time.Time) string { return t.In(trade.Frankfurt()).Format(time.DateTime) }

func hasExtension(name, extension string) bool {
	return strings.EqualFold(filepath.Ext(name), extension)
}

func writeSheet(w io.Writer, name, sheet string, rows iter.Seq[[]table.Value]) error {
	if hasExtension(name, ".xlsx") {
		return table.WriteXLSX(w, sheet, rows)
	}
	return table.WriteCSV(w, ',', rows)
}

// export writes to standard output, or to a file that appears only once it is whole and on disk.
func (o gatewayRun) export(path string, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		out := bufio.NewWriter(o.cmd.OutOrStdout())
		return errors.Join(write(out), out.Flush())
	}
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a plain file: name one, or leave out --out for standard output", path)
	}
	return atomicfile.Write(path, 0o600, write)
}
