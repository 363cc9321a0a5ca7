package main

import (
	"encoding/json"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/limits"
)

// changeLimits is send for a change that may loosen a limit. One that is only proposed ends the command with exit
// code 1, so that a script does not go on as if it had been made.
func changeLimits[Answer, Body any](o gatewayRun, method, path string, body Body) (answer Answer, err error) {
	text, err := send[json.RawMessage](o, method, path, body)
	if err != nil {
		return answer, err
	}
	var p limits.Proposal
	if json.Unmarshal(text, &p) != nil || p.State != limits.Waiting {
		return answer, json.Unmarshal(text, &answer)
	}
	o.say("nothing is changed yet: another risk key must run tesgate limits approve --proposal %s", p.ID)
	o.sayLoosenings(p)
	return answer, errRejected
}

func (o gatewayRun) sayLoosenings(p limits.Proposal) {
	for _, line := range p.Loosenings() {
		o.say("  %s", line)
	}
}

func limitsProposalsCommand() *cobra.Command {
	run := func(o gatewayRun) error {
		list, err := get[struct{ Proposals []limits.Proposal }](o, "/v1/proposals", nil)
		if err != nil {
			return err
		}
		const header = "ID\tSTATE\tASKED BY\tDECIDED BY\tREASON, AND WHAT IT LOOSENS"
		return printListing(o.cmd, list.Proposals, header, func(p limits.Proposal) [][]string {
			rows := [][]string{{p.ID, string(p.State), p.AskedBy, p.DecidedBy, p.Reason}}
			for _, line := range p.Loosenings() {
				rows = append(rows, []string{"", "", "", "", line})
			}
			return rows
		})
	}
	const short = "List the changes that wait, or waited, for a second risk key"
	return withFormat(gatewayCommand("proposals", short, "limits proposals", cobra.NoArgs, run))
}
