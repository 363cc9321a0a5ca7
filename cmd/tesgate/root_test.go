package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestMistakesExitWith2(t *testing.T) {
	runCommand(t, "", "serv").want(exitFailed, "unknown command", "serve")
	runCommand(t, "", "keys", "revok", "anna").want(exitFailed, `unknown command "revok"`)
	runCommand(t, "", "serve", "--lisen").want(exitFailed, "tesgate serve --help")
}

func TestVersionAndCompletion(t *testing.T) {
	runCommand(t, "", "version").want(exitOK, "tesgate "+programVersion())
	runCommand(t, "", "completion", "bash").want(exitOK, "complete ")
	runCommand(t, "", "__complete", "keys", "add", "--role", "").want(exitOK, "read-only")
}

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

func TestFlagsComeFromTheEnvironment(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("TESGATE_KEYS", "other.json")
	t.Setenv("TESGATE_ROLE", "broker")
	t.Setenv("TESGATE_ACCOUNTS", "ACME, BOREAS")
	t.Setenv("TESGATE_VERSION", "1.2.3") // a deployment's own variable, not the flag --version
	runCommand(t, "", "keys", "add", "anna").want(exitOK, "other.json")
	runCommand(t, "", "keys", "add", "bert", "--accounts", "CARDO", "--rate-limit", "50").want(exitOK)
	runCommand(t, "", "keys", "revoke", "bert").want(exitOK)
	list := runCommand(t, "", "keys", "list").want(exitOK).stdout
	if !regexp.MustCompile(`anna +broker +ACME,BOREAS +- +\S+ +- .*\nbert +broker +CARDO +50/s +\S+ +20\S+ `).MatchString(list) {
		t.Errorf("got\n%s", list)
	}

	t.Setenv("TESGATE_RATE_LIMIT", "s3cr3t")
	if result := runCommand(t, "", "keys", "add", "carl").want(exitFailed, "TESGATE_RATE_LIMIT"); strings.Contains(result.stderr, "s3cr3t") {
		t.Errorf("a variable's value was printed: %s", result.stderr)
	}
}
