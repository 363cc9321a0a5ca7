package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tesgate/tesgate/internal/seq"
)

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
		// The errors themselves would quote the value, which may be a secret.
		err := cmd.Flags().Set(flag.Name, value)
		switch bad, ours := errors.AsType[badText](err); {
		case err == nil:
			errs = append(errs, cmd.Flags().SetAnnotation(flag.Name, fromEnvironment, []string{}))
		case ours:
			errs = append(errs, fmt.Errorf("%s %w", name, bad.why))
		default:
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
