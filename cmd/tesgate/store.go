package main

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/gateway"
	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/seq"
)

// The commands that look after a running gateway and its store.

func healthCommand() *cobra.Command {
	c := newCommand("health", "Ask a gateway whether it is ready",
		"health", "health --url https://tesgate.example.com:8443")
	c.Long = `Ask a gateway's /readyz, and exit 0 if it is ready and 1 if not.

Without --url it asks the gateway that serve's --listen and --tls-cert describe, so a container's health check needs
no settings.`
	c.gatewayFlags("")
	listen := c.flags.String("listen", defaultAddress, "`address` that the gateway on this machine listens on")
	certificate := c.flags.String("tls-cert", "", "its certificate `file`, if it serves HTTPS")
	return c.runs(cobra.NoArgs, func() error {
		client, err := ownGateway(*listen, *certificate != "")
		if c.url != "" {
			client, err = c.gateway()
		}
		if err != nil {
			return err
		}
		client.Attempts = 1
		ctx, cancel := context.WithTimeout(c.Context(), 4*time.Second)
		defer cancel()
		answer, err := apiclient.Get[struct {
			Refdata  string
			Problems []string
		}](ctx, client, "/readyz", nil)
		if err != nil {
			return outcome(false, c.say("not ready: %v", err))
		}
		return c.say("ready: reference data %s", seq.Join("; ", answer.Refdata, strings.Join(answer.Problems, "; ")))
	})
}

func ownGateway(listen string, secure bool) (*apiclient.Client, error) {
	host, port, err := net.SplitHostPort(listen)
	if err != nil {
		return nil, fmt.Errorf("--listen: %w", err)
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	if !secure {
		return apiclient.New(net.JoinHostPort(host, port), "", nil)
	}
	// The certificate names the service, not this address, and the probe sends no key.
	return apiclient.New("https://"+net.JoinHostPort(host, port), "", &tls.Config{InsecureSkipVerify: true})
}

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
	sayIf := func(holds bool, format string, args ...any) {
		if holds {
			lines = append(lines, fmt.Sprintf(format, args...))
		}
	}
	const megabyte = 1 << 20
	sayIf(state.MaxBytes > 0, "Redis uses %d of %d MB.", state.UsedBytes/megabyte, state.MaxBytes/megabyte)
	sayIf(state.OK, "The store (%s) is in order.", state.Store)
	for _, problem := range state.Problems {
		lines = append(lines, "Problem: "+problem)
	}
	if incident := state.Incident; incident != nil && !state.OK {
		lines = append(lines, "Incident "+incident.ID+" was noticed at "+incident.NoticedAt.Format(time.RFC3339)+".")
		sayIf(incident.FirmStopLost, "The firm's stop was lost.")
		for _, account := range incident.LostStops {
			lines = append(lines, "The stop of "+string(account)+" was lost.")
		}
		sayIf(incident.StopsUnknown, "Further stops may be lost: no gateway ran while the store went back.")
		lines = append(lines,
			"Set stops and limits again, then run: tesgate store acknowledge "+incident.ID+" --reason TEXT")
	}
	return outcome(state.OK, c.say("%s", strings.Join(lines, "\n")))
}
