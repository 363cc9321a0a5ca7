package main

import (
	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/gateway"
	"github.com/tesgate/tesgate/internal/redisconn"
)

// serveDataFlags adds its flags to serve. finish runs once they are parsed, before the gateway opens.
func serveDataFlags(cmd *cobra.Command, cfg *gateway.Config) (finish func() error) {
	flags, data := cmd.Flags(), &cfg.Data
	flags.StringVar(&data.Dir, "refdata", "", "reference data `folder`")
	flags.BoolVar(&data.Demo, "demo", false, "serve the made-up demo market")
	flags.StringVar(&data.Refresh, "refresh", "",
		"read the folder again on this `schedule`: an interval (15m) or Frankfurt times (00:30,07:00)")
	syncing := flags.Bool("sync", false,
		"sync the folder from Eurex's API before each refresh (default 00:30,07:00); with --redis, publish it too")
	flags.BoolVar(&data.Publish, "publish", false,
		"publish the folder to --redis whenever a refresh (default 1m) finds it changed")
	api, locale, redis := syncFlags(cmd), localeFlags(cmd), redisFlags(flags)
	return func() (err error) {
		data.Locale, data.Redis = *locale, *redis
		redisconn.LogTo(cfg.Log)
		if *syncing {
			data.Sync, err = api.inChild(cfg)
		}
		return err
	}
}
