package main

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// command is first given its flags, and then runs once, with their values and its arguments.
type command struct {
	*cobra.Command
	flags *pflag.FlagSet
	args  []string
	// passed holds the flags that the command does not read itself, under their names in the API.
	passed url.Values

	// These are the values of flags that many commands have.
	format, out     string
	locale          table.Options
	url, key, tlsCA string
	gateway         func() (*apiclient.Client, error)
}

// newCommand takes its examples without the program's name.
func newCommand(use, short string, examples ...string) *command {
	cmd := &cobra.Command{Use: use, Short: short, Example: "  tesgate " + strings.Join(examples, "\n  tesgate ")}
	return &command{Command: cmd, flags: cmd.Flags(), passed: url.Values{}}
}

// runs completes a command.
func (c *command) runs(takes cobra.PositionalArgs, run func() error) *cobra.Command {
	c.Args = takes
	c.RunE = func(_ *cobra.Command, args []string) error {
		c.args = args
		return run()
	}
	return c.Command
}

// groups completes a command that only has others beneath it. A mistyped one must not print help and exit 0.
func (c *command) groups(commands ...*cobra.Command) *cobra.Command {
	c.AddCommand(commands...)
	return c.runs(cobra.NoArgs, c.Help)
}

// setter takes the text of a flag. Its error follows the flag's name.
type setter = func(text string) error

// into parses a flag's text. An empty one leaves the flag unset.
func into[T any](place *T, parse func(string) (T, error)) setter {
	return func(text string) (err error) {
		if text == "" {
			return nil
		}
		*place, err = parse(strings.TrimSpace(text))
		if err != nil {
			return fmt.Errorf("%q %w", text, err)
		}
		return nil
	}
}

// onto is into for a flag that may be repeated.
func onto[T any](list *[]T, parse func(string) (T, error)) setter {
	return func(text string) error {
		if text == "" {
			return nil
		}
		*list = append(*list, *new(T))
		return into(&(*list)[len(*list)-1], parse)(text)
	}
}

// commas lets a flag have several values, separated by commas.
func commas(set setter) setter {
	return func(text string) error { return errors.Join(seq.Map(strings.Split(text, ","), set)...) }
}

func (c *command) dateFlag(day *trade.Date, name, usage string) {
	c.flags.Func(name, usage, into(day, trade.ParseDate))
}

// choiceFlag adds a flag that takes one of a few words, which the shell completes. Its default is what place holds.
func (c *command) choiceFlag(place *string, name, usage string, words ...string) {
	c.flags.Func(name, usage, func(word string) error {
		*place = strings.ToLower(word)
		if !slices.Contains(words, *place) {
			return fmt.Errorf("%q is not one of %s", word, strings.Join(words, ", "))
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
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok && invalid.GetFlag().Value.Type() == "func" {
		err = fmt.Errorf("--%s %w", invalid.GetFlag().Name, invalid.Unwrap())
	}
	return fmt.Errorf("%w\nSee '%s --help'", err, cmd.CommandPath())
}

const (
	variablePrefix = "TESGATE_"
	// These mark a flag whose value came from its variable, and one that has no variable.
	fromEnvironment, noVariable = "from environment", "no variable"
)

// ignoreVariable keeps a flag from taking a value that was left in the environment.
func (c *command) ignoreVariable(flag string) {
	cobra.CheckErr(c.flags.SetAnnotation(flag, noVariable, []string{}))
}

// environmentWithoutFlags is for a child tesgate, which would read this one's variables as its own flags.
func environmentWithoutFlags() []string {
	return slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, variablePrefix) })
}

// readEnvironment runs after parsing, so that --help never shows a variable's value as a default.
func readEnvironment(cmd *cobra.Command, _ []string) error {
	var errs []error
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		name := variablePrefix + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		value := os.Getenv(name)
		ignored := flag.Annotations[noVariable] != nil || flag.Annotations[cobra.FlagSetByCobraAnnotation] != nil
		if flag.Changed || value == "" || ignored {
			return
		}
		switch err := cmd.Flags().Set(flag.Name, value); {
		case err == nil:
			errs = append(errs, cmd.Flags().SetAnnotation(flag.Name, fromEnvironment, []string{}))
		case flag.Value.Type() == "func":
			errs = append(errs, fmt.Errorf("%s %w", name, errors.Unwrap(err)))
		default:
			// pflag's own error would quote the value, which may be a secret.
			errs = append(errs, fmt.Errorf("%s does not hold a valid %s for --%s", name, flag.Value.Type(), flag.Name))
		}
	})
	return errors.Join(errs...)
}

// typed reports whether a flag is on the command line, not taken from the environment.
func (c *command) typed(flag string) bool {
	return c.flags.Changed(flag) && c.Flag(flag).Annotations[fromEnvironment] == nil
}

// chosenFlag returns the one of the flags that is set, or else an error that offers the choices in words.
// A typed flag beats the environment, which may well set several.
func (c *command) chosenFlag(choices string, names ...string) (string, error) {
	set := seq.Filter(names, func(name string) bool { return c.Flag(name).Value.String() != c.Flag(name).DefValue })
	if len(set) > 1 {
		set = seq.Filter(set, c.typed)
	}
	if len(set) != 1 {
		return "", flagError(c.Command, errors.New("give exactly one of "+choices))
	}
	return set[0], nil
}
