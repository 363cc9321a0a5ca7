package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	t.Setenv("TESGATE_KEY", "s3cr3t")
	t.Setenv("TESGATE_REDIS_PASSWORD", "s3cr3t")
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		help := runCommand(t, "", append(strings.Fields(cmd.CommandPath())[1:], "--help")...).want(exitOK).stdout
		if strings.Contains(help, "s3cr3t") {
			t.Errorf("%s --help shows a secret", cmd.CommandPath())
		}
		if cmd.Short == "" || cmd.Example == "" && !cmd.HasSubCommands() {
			t.Errorf("%s lacks a summary or an example", cmd.CommandPath())
		}
		for _, child := range cmd.Commands() {
			visit(child)
		}
	}
	visit(newRoot())
}
