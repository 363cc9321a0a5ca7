package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/table"
)

// localeFlags adds the flags that settle what a user's file leaves ambiguous. The options are filled in by parsing.
func localeFlags(cmd *cobra.Command) *table.Options {
	var o table.Options
	choiceFlag(cmd, &o.Decimal, "decimal", "decimal `mark` of a file that leaves 1,500 ambiguous: point or comma", "point", "comma")
	choiceFlag(cmd, &o.DateOrder, "date-order", "`order` of a file that leaves 03/04/2027 ambiguous: dmy or mdy", "dmy", "mdy")
	return &o
}

// choiceFlag adds a flag that takes one of a few words, which the shell completes.
func choiceFlag(cmd *cobra.Command, into *string, name, usage string, words ...string) {
	cmd.Flags().Var(choice{into, words}, name, usage)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)))
}

type choice struct {
	value *string
	words []string
}

func (c choice) String() string { return *c.value }
func (c choice) Type() string   { return "choice" }

func (c choice) Set(word string) error {
	if word = strings.ToLower(word); !slices.Contains(c.words, word) {
		return errors.New("it is not one of " + strings.Join(c.words, ", "))
	}
	*c.value = word
	return nil
}

// parseFlag reads the value of a flag. An empty one gives the zero value.
func parseFlag[T any](flag, text string, parse func(string) (T, error)) (value T, err error) {
	if text == "" {
		return value, nil
	}
	values, err := parseEach(flag, []string{text}, parse)
	if err != nil {
		return value, err
	}
	return values[0], nil
}

// parseEach reads the values of a flag that takes several.
func parseEach[T any](flag string, texts []string, parse func(string) (T, error)) ([]T, error) {
	var values []T
	for _, text := range texts {
		value, err := parse(strings.TrimSpace(text))
		if err != nil {
			return nil, fmt.Errorf("%s %q %w", flag, text, err)
		}
		values = append(values, value)
	}
	return values, nil
}
