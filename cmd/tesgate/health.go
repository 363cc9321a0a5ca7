package main

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/seq"
)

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
