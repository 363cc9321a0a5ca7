package main

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/strictjson"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/variance"
)

const maxVarianceBytes = 1 << 20

func varianceCommand() *cobra.Command {
	c := newCommand("variance [FILE|-]", "Turn vega and volatility into variance futures and their price",
		`variance --vega 100000 --volatility 26 --total-observations 15 --observations 7 \
    --realised-volatility 13.54 --standard-volatility 25.871 --discount-factor 1 --armvm 0`)
	c.Long = `Variance futures are agreed in vega and volatility, and entered in contracts at a futures price
(clause 1.20.7).

Give Eurex's published conversion parameters as flags. To have them worked out from closes, rates and
settlements, give a FILE with the JSON body of POST /v1/variance; flags add to it.`
	c.pass("vega", "`number`: notional vega in euros")
	c.pass("volatility", "`number`: agreed volatility in percent")
	c.pass("total_observations", "`number`: daily observations in the contract's life (T)")
	c.pass("observations", "`number`: daily observations so far, today's included (t)")
	c.pass("realised_variance", "`number`: realised variance so far")
	c.pass("realised_volatility", "`number`: the same as a volatility in percent")
	c.pass("standard_variance", "`number`: the contract's standard variance")
	c.pass("standard_volatility", "`number`: the same as a volatility in percent")
	c.pass("discount_factor", "`number`: discount factor to maturity")
	c.pass("armvm", "`number`: accumulated return on modified variation margin")
	c.formatFlag("table", "json")
	return c.runs(cobra.MaximumNArgs(1), func() error {
		var request variance.Request
		if len(c.args) == 1 {
			body, err := c.readInput(maxVarianceBytes)
			if err != nil {
				return err
			}
			if err := strictjson.Unmarshal(body, &request); err != nil {
				return fmt.Errorf("%s: %w", c.args[0], err)
			}
		}
		// The flags are read as a second JSON body, so that both ways in give the same errors.
		given := c.fields()
		maps.DeleteFunc(given, func(_, value string) bool { return value == "" })
		body, _ := json.Marshal(given) // texts cannot fail
		if err := strictjson.Unmarshal(body, &request); err != nil {
			return err
		}
		constant := refdata.Demo().Parameter(refdata.VarianceConstant, trade.DayOf(time.Now()))
		result, err := variance.Convert(request, constant)
		if err != nil {
			return err
		}
		return printLine(c, result, func(out io.Writer) error { return printVariance(out, &result) })
	})
}

func printVariance(out io.Writer, r *variance.Result) error {
	columns := newColumns(out)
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
