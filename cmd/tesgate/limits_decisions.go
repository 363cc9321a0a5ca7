package main

import (
	"net/http"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
)

// The commands under limits for what waits for a decision: overrides and proposals.

func overridesCommand() *cobra.Command {
	c := gatewayCommand("overrides", "List today's overrides", "limits overrides")
	const header = "ID\tSTATE\tASKED BY\tDECIDED BY\tTRADE, REASON AND BREACHES"
	return lists(c, "/v1/overrides", "overrides",
		listing[limits.Override]{header, func(v limits.Override) (cells, further []string) {
			what := daybook.Line(v.Trade, nil) + ": " + v.Reason
			return []string{v.ID, string(v.State), v.AskedBy, v.DecidedBy, what}, messages(v.Breaches)
		}})
}

func proposalsCommand() *cobra.Command {
	c := gatewayCommand("proposals", "List the changes that wait, or waited, for a second risk key", "limits proposals")
	const header = "ID\tSTATE\tASKED BY\tDECIDED BY\tREASON, AND WHAT IT LOOSENS"
	return lists(c, "/v1/proposals", "proposals",
		listing[limits.Proposal]{header, func(p limits.Proposal) (cells, further []string) {
			return []string{p.ID, string(p.State), p.AskedBy, p.DecidedBy, p.Reason}, p.Loosenings()
		}})
}

// decideCommand takes the method, and the end of the path, that decide an override.
func decideCommand(name, verb, method, action string) *cobra.Command {
	c := changeCommand(name+" ID", verb+" the override for a trade id, or a proposal",
		"limits "+name+` T-1001 --reason "quarterly roll"`)
	proposal := c.flags.Bool("proposal", false, "the id is that of a proposal")
	return c.runs(cobra.ExactArgs(1), func() error {
		id := apiclient.Segment(c.args[0])
		if *proposal {
			p, err := send[limits.Proposal](c, http.MethodPost, "/v1/proposals/"+id+"/"+name, c.fields())
			if err != nil {
				return err
			}
			return c.say("proposal %s is %s%s", p.ID, p.State, indented(p.Loosenings()))
		}
		v, err := send[limits.Override](c, method, "/v1/overrides/"+id+action, c.fields())
		if err != nil {
			return err
		}
		what := daybook.Line(v.Trade, nil) + indented(messages(v.Breaches))
		return c.say("the override for %s is %s: %s", v.ID, v.State, what)
	})
}
