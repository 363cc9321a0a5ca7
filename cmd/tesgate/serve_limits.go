package main

import (
	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/gateway"
)

// serveLimitsFlags adds its flags to serve. finish runs once they are parsed, before the gateway opens.
func serveLimitsFlags(cmd *cobra.Command, cfg *gateway.Config) (finish func() error) {
	return func() error { return nil }
}
