package main

import (
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/gateway"
)

func storeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "store",
		Short: "See the state of the store of the limits, back it up, and acknowledge an incident",
		Example: `  tesgate store show
  tesgate store acknowledge K7Q2M4XA --reason "restored last night's backup; stops set again"`,
	}
	show := gatewayCommand("show", "Show the store's problems, and exit 1 if it has any", "store show", cobra.NoArgs,
		func(o gatewayRun) error { return o.showStore(get[gateway.StoreState](o, "/v1/store", nil)) })
	var why withReason
	acknowledge := gatewayCommand("acknowledge INCIDENT", "Let trading go on after the store has gone back",
		`store acknowledge K7Q2M4XA --reason "stops set again"`, cobra.ExactArgs(1),
		func(o gatewayRun) error {
			body := map[string]string{"incident": o.args[0], "reason": why.Reason}
			return o.showStore(send[gateway.StoreState](o, http.MethodPost, "/v1/store/acknowledge", body))
		})
	cmd.AddCommand(show, why.flag(acknowledge), storeBackupCommand())
	return cmd
}

func storeBackupCommand() *cobra.Command {
	var out string
	cmd := gatewayCommand("backup", "Copy a gateway's state file while it serves", "store backup --out state.db",
		cobra.NoArgs, func(o gatewayRun) error { return o.download("/v1/store/backup", out) })
	cmd.Flags().StringVar(&out, "out", "", "`file` to write")
	cobra.CheckErr(cmd.MarkFlagRequired("out"))
	return cmd
}

func (o gatewayRun) showStore(state gateway.StoreState, err error) error {
	if err != nil {
		return err
	}
	if state.MaxBytes > 0 {
		const megabyte = 1 << 20
		o.say("Redis uses %d of %d MB.", state.UsedBytes/megabyte, state.MaxBytes/megabyte)
	}
	if state.OK {
		o.say("The store (%s) is in order.", state.Store)
		return nil
	}
	for _, problem := range state.Problems {
		o.say("Problem: %s", problem)
	}
	if incident := state.Incident; incident != nil {
		o.say("Incident %s was noticed at %s.", incident.ID, incident.NoticedAt.Format(time.RFC3339))
		if incident.FirmStopLost {
			o.say("The firm's stop was lost.")
		}
		for _, account := range incident.LostStops {
			o.say("The stop of %s was lost.", account)
		}
		if incident.StopsUnknown {
			o.say("Further stops may be lost: no gateway ran while the store went back.")
		}
		o.say("Set stops and limits again, then run: tesgate store acknowledge %s --reason TEXT", incident.ID)
	}
	return errRejected
}
