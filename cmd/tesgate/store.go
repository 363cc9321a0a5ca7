package main

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/gateway"
)

func storeCommand() *cobra.Command {
	show := gatewayCommand("show", "Show the store's problems, and exit 1 if it has any", "store show")
	show.runs(cobra.NoArgs, func() error { return show.sayStore(get[gateway.StoreState](show, "/v1/store", nil)) })

	ack := changeCommand("acknowledge INCIDENT", "Let trading go on after the store has gone back",
		`store acknowledge K7Q2M4XA --reason "stops set again"`)
	ack.runs(cobra.ExactArgs(1), func() error {
		ack.passed.Set("incident", ack.args[0])
		return ack.sayStore(send[gateway.StoreState](ack, http.MethodPost, "/v1/store/acknowledge", ack.fields()))
	})

	backup := gatewayCommand("backup", "Copy a gateway's state file while it serves", "store backup --out state.db")
	backup.flags.StringVar(&backup.out, "out", "", "`file` to write")
	backup.require("out")
	backup.runs(cobra.NoArgs, func() error { return backup.download("/v1/store/backup") })

	return newCommand("store", "See the state of the store of the limits, back it up, and acknowledge an incident",
		"store show", `store acknowledge K7Q2M4XA --reason "restored last night's backup; stops set again"`,
	).groups(show.Command, ack.Command, backup.Command)
}

func (c *command) sayStore(state gateway.StoreState, err error) error {
	if err != nil {
		return err
	}
	var lines []string
	add := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	if state.MaxBytes > 0 {
		const megabyte = 1 << 20
		add("Redis uses %d of %d MB.", state.UsedBytes/megabyte, state.MaxBytes/megabyte)
	}
	if state.OK {
		add("The store (%s) is in order.", state.Store)
	}
	for _, problem := range state.Problems {
		add("Problem: %s", problem)
	}
	if incident := state.Incident; incident != nil && !state.OK {
		add("Incident %s was noticed at %s.", incident.ID, incident.NoticedAt.Format(time.RFC3339))
		if incident.FirmStopLost {
			add("The firm's stop was lost.")
		}
		for _, account := range incident.LostStops {
			add("The stop of %s was lost.", account)
		}
		if incident.StopsUnknown {
			add("Further stops may be lost: no gateway ran while the store went back.")
		}
		add("Set stops and limits again, then run: tesgate store acknowledge %s --reason TEXT", incident.ID)
	}
	return outcome(state.OK, c.say("%s", strings.Join(lines, "\n")))
}
