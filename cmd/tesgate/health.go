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
)

func healthCommand() *cobra.Command {
	var listen, certificate string
	cmd := &cobra.Command{
		Use:   "health",
		Short: "Ask a gateway whether it is ready",
		Long: `Ask a gateway's /readyz, and exit 0 if it is ready and 1 if not.

Without --url it asks the gateway that serve's --listen and --tls-cert describe, so a container's health check needs no settings.`,
		Example: `  tesgate health
  tesgate health --url https://tesgate.example.com:8443`,
		Args: cobra.NoArgs,
	}
	target := remoteFlags(cmd.Flags(), "")
	cmd.Flags().StringVar(&listen, "listen", defaultAddress, "`address` that the gateway on this machine listens on")
	cmd.Flags().StringVar(&certificate, "tls-cert", "", "its certificate `file`, if it serves HTTPS")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		client, err := ownGateway(listen, certificate != "")
		if target.url != "" {
			client, err = target.client()
		}
		if err != nil {
			return err
		}
		client.Attempts = 1
		ctx, cancel := context.WithTimeout(cmd.Context(), 4*time.Second)
		defer cancel()
		type readiness struct {
			Refdata  string
			Problems []string
		}
		answer, err := apiclient.Get[readiness](ctx, client, "/readyz", nil)
		if err != nil {
			fmt.Fprintln(cmd.OutOrStdout(), "not ready:", err)
			return errRejected
		}
		fmt.Fprintln(cmd.OutOrStdout(), strings.Join(append([]string{"ready: reference data " + answer.Refdata}, answer.Problems...), "; "))
		return nil
	}
	return cmd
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
