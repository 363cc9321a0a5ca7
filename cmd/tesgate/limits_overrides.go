package main

import (
	"net/http"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
)

func limitsOverridesCommand() *cobra.Command {
	run := func(o gatewayRun) error {
		list, err := get[struct{ Overrides []limits.Override }](o, "/v1/overrides", nil)
		if err != nil {
			return err
		}
		const header = "ID\tSTATE\tASKED BY\tDECIDED BY\tTRADE, REASON AND BREACHES"
		return printListing(o.cmd, list.Overrides, header, overrideRows)
	}
	return withFormat(gatewayCommand("overrides", "List today's overrides", "limits overrides", cobra.NoArgs, run))
}

func overrideRows(v limits.Override) [][]string {
	rows := [][]string{{v.ID, string(v.State), v.AskedBy, v.DecidedBy, daybook.Line(v.Trade, nil) + ": " + v.Reason}}
	for _, breach := range v.Breaches {
		rows = append(rows, []string{"", "", "", "", breach.Message})
	}
	return rows
}

func decideCommand(name, short string, approve bool) *cobra.Command {
	var why withReason
	var proposal bool
	run := func(o gatewayRun) error {
		if proposal {
			p, err := send[limits.Proposal](o, http.MethodPost, "/v1/proposals/"+apiclient.Segment(o.args[0])+"/"+name, why)
			if err == nil {
				o.say("proposal %s is %s", p.ID, p.State)
				o.sayLoosenings(p)
			}
			return err
		}
		method, path := http.MethodDelete, "/v1/overrides/"+apiclient.Segment(o.args[0])
		if approve {
			method, path = http.MethodPost, path+"/approve"
		}
		v, err := send[limits.Override](o, method, path, why)
		if err != nil {
			return err
		}
		o.say("the override for %s is %s: %s", v.ID, v.State, daybook.Line(v.Trade, nil))
		for _, breach := range v.Breaches {
			o.say("  %s", breach.Message)
		}
		return nil
	}
	example := "limits " + name + ` T-1001 --reason "quarterly roll"`
	cmd := gatewayCommand(name+" ID", short, example, cobra.ExactArgs(1), run)
	cmd.Flags().BoolVar(&proposal, "proposal", false, "the id is that of a proposal")
	return why.flag(cmd)
}
