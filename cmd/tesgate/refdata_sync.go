package main

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/refdata/supply/importer"
	"github.com/tesgate/tesgate/trade"
)

const eurexAPI = "https://api.developer.deutsche-boerse.com/eurex-prod-graphql/"

func syncCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sync --out DIR",
		Short: "Fill a reference data folder from Eurex's Reference Data API",
		Long: `sync fetches products, contracts, expirations, TES profiles, tick rules, hours, holidays,
vendor codes and settlement prices, and merges them into DIR, all or none.
Margin parameters and groups, which the API lacks, stay as they were imported.

Eurex's address is ` + eurexAPI + `; for some users it works only with graphql added.
A key is free at Deutsche Börse's developer portal. sync has been tested against a stand-in, not against the live service.`,
		Example: `  export TESGATE_API_URL=` + eurexAPI + ` TESGATE_API_KEY=…
  tesgate refdata sync --out refdata
  tesgate refdata sync --out refdata --products FESX,OESX,FGBL`,
		Args: cobra.NoArgs,
	}
	target, settings := mergeFlags(cmd), syncFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return target.run(cmd, func(o importer.Options) (*importer.Report, error) { return settings.sync(cmd.Context(), target.dir, o) })
	}
	return cmd
}

// syncSettings holds the flags that say where and what to sync. serve has them too.
type syncSettings struct {
	url, key  string
	products  []string
	spellings map[string]string
}

func syncFlags(cmd *cobra.Command) *syncSettings {
	s, flags := &syncSettings{}, cmd.Flags()
	flags.StringVar(&s.url, "api-url", "", "`address` of Eurex's Reference Data API")
	flags.StringVar(&s.key, "api-key", "", "`key` for Eurex's API, not a gateway's; TESGATE_API_KEY keeps it out of the process list")
	flags.StringSliceVar(&s.products, "products", nil, "fetch only these `codes`, not the whole market")
	spellingFlag(cmd, &s.spellings)
	return s
}

func spellingFlag(cmd *cobra.Command, into *map[string]string) {
	cmd.Flags().StringToStringVar(into, "spelling", nil,
		"what an unknown word of the API means, as `THEIRS=OURS`, such as SECONDARY=no; IGNORE passes a type over")
}

// service checks the flags, and makes no request.
func (s *syncSettings) service() (importer.Service, error) {
	service := importer.Service{URL: s.url, Key: s.key}
	switch {
	case s.url == "":
		return service, errors.New("name the API with --api-url or TESGATE_API_URL; Eurex's is " + eurexAPI)
	case s.key == "":
		return service, errors.New("give the API key in TESGATE_API_KEY or --api-key; Deutsche Börse's developer portal hands them out")
	}
	products, err := parseEach("--products", s.products, trade.ParseProductCode)
	service.Products = products
	return service, cmp.Or(err, service.Validate())
}

func (s *syncSettings) sync(ctx context.Context, dir string, o importer.Options) (*importer.Report, error) {
	service, err := s.service()
	if err != nil {
		return nil, err
	}
	o.Spellings = s.spellings
	return importer.Sync(ctx, service, dir, o)
}
