package gateway

import (
	"cmp"
	"context"

	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/journal/reconcile"
)

// maxExtractRows is above that of a blotter, since a day cannot be reconciled in parts.
const maxExtractRows = 200_000

func reconcileDay(ctx context.Context, c *call) error {
	options := service.ReconcileOptions{Day: dayArg.in(c), Apply: applyArg.in(c), Answers: answerArg.allIn(c)}
	if options.Apply && !c.caller.Risk {
		return forbidden.with("only the role risk may apply a reconciliation")
	}
	reading := blotter.Options{Resolver: resolve.New(c.data.Current()), Now: c.caller.Now, Extract: true}
	if options.Day != 0 {
		// A row that gives only a month, or only a time, means one as of the day that is reconciled.
		reading.Now = reconcile.Noon(options.Day)
	}
	extract, err := c.readBlotter(reading, maxExtractRows)
	if err != nil {
		return refuseBlotter(err)
	}
	options.Day = cmp.Or(options.Day, reconcile.DayOf(extract.Rows), c.day())
	return c.answer(c.service.Reconcile(ctx, c.caller, extract, options))
}
