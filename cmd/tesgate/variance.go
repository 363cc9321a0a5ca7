package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/strictjson"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/variance"
)

const maxVarianceBytes = 1 << 20

func varianceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "variance [FILE|-]",
		Short: "Turn vega and volatility into variance futures and their price",
		Long: `Variance futures are agreed in vega and volatility, and entered in contracts at a futures price (clause 1.20.7).

Give Eurex's published conversion parameters as flags. To have them worked out from closes, rates and
settlements, give a FILE with the JSON body of POST /v1/variance; flags add to it.`,
		Example: `  tesgate variance --vega 100000 --volatility 26 --total-observations 15 --observations 7 \
    --realised-volatility 13.54 --standard-volatility 25.871 --discount-factor 1 --armvm 0`,
		Args: cobra.MaximumNArgs(1),
	}
	flags := cmd.Flags()
	figures := map[string]*string{}
	for _, f := range [][2]string{
		{"vega", "notional vega in euros"},
		{"volatility", "agreed volatility in percent"},
		{"total-observations", "daily observations in the contract's life (T)"},
		{"observations", "daily observations so far, today's included (t)"},
		{"realised-variance", "realised variance so far"},
		{"realised-volatility", "the same as a volatility in percent"},
		{"standard-variance", "the contract's standard variance"},
		{"standard-volatility", "the same as a volatility in percent"},
		{"discount-factor", "discount factor to maturity"},
		{"armvm", "accumulated return on modified variation margin"},
	} {
		figures[strings.ReplaceAll(f[0], "-", "_")] = flags.String(f[0], "", "`number`: "+f[1])
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		request, err := varianceRequest(cmd, args, figures)
		if err != nil {
			return err
		}
		constant := refdata.Demo().Parameter(refdata.VarianceConstant, trade.DayOf(time.Now()))
		result, err := variance.Convert(request, constant)
		if err != nil {
			return err
		}
		if formatOf(cmd) == "json" {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(result)
		}
		return printVariance(cmd.OutOrStdout(), &result)
	}
	return withFormat(cmd)
}

// varianceRequest reads the flags as a second JSON body, so that both ways in give the same errors.
func varianceRequest(
	cmd *cobra.Command, args []string, figures map[string]*string,
) (request variance.Request, err error) {
	if len(args) == 1 {
		body, err := readInput(cmd, args[0], maxVarianceBytes)
		if err != nil {
			return request, err
		}
		if err := strictjson.Unmarshal(body, &request); err != nil {
			return request, fmt.Errorf("%s: %w", args[0], err)
		}
	}
	given := map[string]string{}
	for name, value := range figures {
		if *value != "" {
			given[name] = *value
		}
	}
	body, err := json.Marshal(given)
	if err != nil {
		return request, err
	}
	return request, strictjson.Unmarshal(body, &request)
}

func printVariance(out io.Writer, r *variance.Result) error {
	columns := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(columns, "contracts\t%s (%s before rounding)\n", r.Contracts, r.ExactContracts)
	line := func(name string, value trade.NullPrice) {
		if value.Valid {
			fmt.Fprintf(columns, "%s\t%s\n", name, value)
		}
	}
	line("price", r.Price)
	line("traded variance", r.TradedVariance)
	line("realised variance", r.RealisedVariance)
	line("discount factor", r.DiscountFactor)
	line("ARMVM", r.ARMVM)
	if !r.Price.Valid {
		fmt.Fprintf(columns, "no price without\t%s\n", strings.Join(r.Missing, "\n\t"))
	}
	return columns.Flush()
}
