package main

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// setter takes the text of a flag.
type setter = func(text string) error

// badText is a setter's error. It follows the flag's name; after a variable's name, only why is shown.
type badText struct {
	text string
	why  error
}

func (b badText) Error() string { return fmt.Sprintf("%q %v", b.text, b.why) }

// into parses a flag's text.
func into[T any](place *T, parse func(string) (T, error)) setter {
	return func(text string) (err error) {
		*place, err = parse(strings.TrimSpace(text))
		if err != nil {
			return badText{text, err}
		}
		return nil
	}
}

// optional is into for a flag that an empty text unsets. Other flags refuse one: it is often a script's unset variable.
func optional[T any](place *T, parse func(string) (T, error)) setter {
	return func(text string) error {
		if text == "" {
			*place = *new(T)
			return nil
		}
		return into(place, parse)(text)
	}
}

// onto is into for a flag that may be repeated.
func onto[T any](list *[]T, parse func(string) (T, error)) setter {
	return func(text string) error {
		var item T
		err := into(&item, parse)(text)
		*list = append(*list, item)
		return err
	}
}

// commas lets a flag have several values, as one row of CSV.
func commas(set setter) setter {
	return func(text string) error {
		items, err := csv.NewReader(strings.NewReader(text)).Read()
		if err != nil && text != "" {
			return badText{text, errors.New("is not a list separated by commas")}
		}
		return cmp.Or(seq.Map(items, set)...)
	}
}

// repeatable has a type's name by which the shell's completion offers a flag again.
type repeatable struct{ pflag.Value }

func (repeatable) Type() string { return "stringArray" }

func (c *command) listFlag(name, usage string, add setter) {
	c.flags.Func(name, usage, add)
	c.Flag(name).Value = repeatable{c.Flag(name).Value}
}

func (c *command) dateFlag(day *trade.Date, name, usage string) {
	c.flags.Func(name, usage, into(day, trade.ParseDate))
}

// choiceFlag adds a flag that takes one of a few words, which the shell completes. Its default is what place holds.
func (c *command) choiceFlag(place *string, name, usage string, words ...string) {
	c.flags.Func(name, usage, func(word string) error {
		*place = strings.ToLower(word)
		if !slices.Contains(words, *place) {
			return badText{word, errors.New("is not one of " + strings.Join(words, ", "))}
		}
		return nil
	})
	c.Flag(name).DefValue = *place
	complete := cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)
	cobra.CheckErr(c.RegisterFlagCompletionFunc(name, complete))
}

// formatFlag adds --format, whose default is the first of the formats.
func (c *command) formatFlag(formats ...string) {
	c.format = formats[0]
	c.choiceFlag(&c.format, "format", "`format` of the output: "+strings.Join(formats, ", "), formats...)
}

// localeFlags adds the flags that settle what a user's file leaves ambiguous.
func (c *command) localeFlags() {
	c.choiceFlag(&c.locale.Decimal, "decimal", "decimal `mark` of a file that leaves 1,500 ambiguous: point or comma",
		"point", "comma")
	c.choiceFlag(&c.locale.DateOrder, "date-order", "`order` of a file that leaves 03/04/2027 ambiguous: dmy or mdy",
		"dmy", "mdy")
}

// sheetFlags is localeFlags for a file that may be a workbook.
func (c *command) sheetFlags() {
	c.localeFlags()
	c.flags.StringVar(&c.locale.Sheet, "sheet", "", "`name` of the sheet to read, where a workbook has several")
}

// pass adds a flag that goes into passed.
func (c *command) pass(name, usage string) {
	c.flags.Func(strings.ReplaceAll(name, "_", "-"), usage, func(text string) error {
		c.passed.Set(name, text)
		return nil
	})
}

// passDay is pass for --day.
func (c *command) passDay(usage string) {
	c.flags.Func("day", usage, func(text string) error {
		c.passed.Set("day", strings.TrimSpace(text))
		return into(new(trade.Date), trade.ParseDate)(text)
	})
}

// passSwitch is pass for a flag that is on or off.
func (c *command) passSwitch(name, usage string) {
	c.flags.BoolFunc(name, usage, func(text string) error {
		on, err := strconv.ParseBool(text)
		c.passed.Set(name, strconv.FormatBool(on))
		return err
	})
}

// fields returns the passed flags as the members of a JSON body.
func (c *command) fields() map[string]string {
	fields := map[string]string{}
	for name := range c.passed {
		fields[name] = c.passed.Get(name)
	}
	return fields
}

func (c *command) require(flag string) { cobra.CheckErr(c.MarkFlagRequired(flag)) }

func flagError(cmd *cobra.Command, err error) error {
	invalid, ofFlag := errors.AsType[*pflag.InvalidValueError](err)
	if bad, ours := errors.AsType[badText](err); ofFlag && ours {
		err = fmt.Errorf("--%s %w", invalid.GetFlag().Name, bad)
	}
	return fmt.Errorf("%w\nSee '%s --help'", err, cmd.CommandPath())
}
