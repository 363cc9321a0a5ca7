package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/tesgate/tesgate/internal/atomicfile"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

func (c *command) say(format string, args ...any) error {
	_, err := fmt.Fprintln(c.OutOrStdout(), table.Printable(fmt.Sprintf(format, args...)))
	return err
}

// note is say for what a script that reads the output must not get.
func (c *command) note(format string, args ...any) {
	c.PrintErrln(table.Printable(fmt.Sprintf(format, args...)))
}

// indented returns lines that follow a first one.
func indented(lines []string) string { return strings.Join(append([]string{""}, lines...), "\n  ") }

// listing is how items show in a table. An item's further lines stand under its last cell.
type listing[T any] struct {
	header string
	row    func(T) (cells, further []string)
}

// print writes a table for people, or with --format json each item as a line.
func (l listing[T]) print(c *command, items []T) error {
	return l.write(c.OutOrStdout(), c.format, items)
}

func (l listing[T]) write(out io.Writer, format string, items []T) error {
	if format == "json" {
		lines := json.NewEncoder(out)
		for _, item := range items {
			if err := lines.Encode(item); err != nil {
				return err
			}
		}
		return nil
	}
	columns := newColumns(out)
	oneLine := strings.NewReplacer("\t", " ", "\n", " ")
	shown := func(cell string) string { return oneLine.Replace(table.Printable(cell)) }
	fmt.Fprintln(columns, l.header)
	for _, item := range items {
		cells, further := l.row(item)
		fmt.Fprintln(columns, strings.Join(seq.Map(cells, shown), "\t"))
		for _, line := range further {
			fmt.Fprintln(columns, strings.Repeat("\t", len(cells)-1)+shown(line))
		}
	}
	return columns.Flush()
}

func newColumns(out io.Writer) *tabwriter.Writer { return tabwriter.NewWriter(out, 0, 0, 2, ' ', 0) }

// printReport writes a report as one JSON document, or as text does for people.
func printReport[T any](c *command, report T, text func(io.Writer) error) error {
	if c.format != "json" {
		return text(c.OutOrStdout())
	}
	encoder := json.NewEncoder(c.OutOrStdout())
	encoder.SetIndent("", "  ")
	return encoder.Encode(report)
}

// printLine is printReport with the JSON on one line.
func printLine[T any](c *command, report T, text func(io.Writer) error) error {
	if c.format != "json" {
		return text(c.OutOrStdout())
	}
	return json.NewEncoder(c.OutOrStdout()).Encode(report)
}

func frankfurtTime(t time.Time) string { return t.In(trade.Frankfurt()).Format(time.DateTime) }

// export writes to standard output, or to the file of --out, which appears only once it is whole and on disk.
func (c *command) export(write func(io.Writer) error) error {
	if c.out == "" || c.out == "-" {
		out := bufio.NewWriter(c.OutOrStdout())
		return errors.Join(write(out), out.Flush())
	}
	if info, err := os.Lstat(c.out); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a plain file: name one, or leave out --out for standard output", c.out)
	}
	return atomicfile.Write(c.out, 0o600, write)
}
