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

// formatOf returns the value of a command's --format.
func formatOf(cmd *cobra.Command) string { return cmd.Flag("format").Value.String() }

// withFormat adds --format to a command that prints a table or JSON.
func withFormat(cmd *cobra.Command) *cobra.Command {
	choiceFlag(cmd, new("table"), "format", "`format` of the output: table or json", "table", "json")
	return cmd
}

// printListing prints rows for people, or with --format json each item as a line.
func printListing[T any](cmd *cobra.Command, items []T, header string, rows func(T) [][]string) error {
	return writeListing(cmd.OutOrStdout(), formatOf(cmd), items, header, rows)
}

func writeListing[T any](out io.Writer, format string, items []T, header string, rows func(T) [][]string) error {
	if format == "json" {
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
func printReport[T any](cmd *cobra.Command, report T, text func(io.Writer) error) error {
	if formatOf(cmd) != "json" {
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

// download exports the answer to a GET.
func (o gatewayRun) download(route, path string) error {
	content, err := o.fetch(route)
	if err != nil {
		return err
	}
	return o.export(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}
