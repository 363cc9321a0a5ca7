package importer

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/supply/eurexapi"
	"github.com/tesgate/tesgate/trade"
)

// Service is Eurex's Reference Data API.
type Service struct {
	URL, Key string
	// Products is empty for the whole market.
	Products []trade.ProductCode
}

// Validate refuses an address or a key that cannot work, without a request.
func (s Service) Validate() error {
	_, err := eurexapi.NewClient(s.URL, s.Key, nil)
	return err
}

// Sync downloads the service's tables and merges them into the folder dir, all or none of them. No error holds the key.
func Sync(ctx context.Context, s Service, dir string, o Options) (*Report, error) {
	defer o.Meter.Clear()
	client, err := eurexapi.NewClient(s.URL, s.Key, o.Meter)
	if err != nil {
		return nil, err
	}
	wanted := slices.Compact(slices.Sorted(slices.Values(s.Products)))
	answers, err := client.Fetch(ctx, eurexapi.Selection{Products: wanted, SettlementDay: refdata.PreviousExchangeDay})
	if err != nil {
		return nil, err
	}
	chosen := codes{}
	for _, code := range wanted {
		chosen[code] = true
		isIt := func(p eurexapi.ProductInfo) bool { return string(p.Product) == string(code) }
		if !slices.ContainsFunc(answers.ProductInfos.Rows, isIt) {
			return nil, fmt.Errorf("the service does not know the product %s", code)
		}
	}
	switch {
	case len(answers.ProductInfos.Rows) == 0 || len(answers.Contracts.Rows) == 0:
		return nil, errors.New("the service lists no products or no contracts; try again later")
	case len(answers.TESProfiles.Rows) == 0 && !o.Force:
		return nil, fmt.Errorf("the service lists no TES profiles: %w", errFarSmaller)
	}
	r := reading{Options: o, batches: fromAnswers(answers, o.Spellings)}
	return r.update(ctx, dir, chosen)
}
