package gateway

import (
	"cmp"
	"net/http"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/journal/reconcile"
	"github.com/tesgate/tesgate/trade"
)

// maxExtractRows is above that of a blotter, since a day cannot be reconciled in parts.
const maxExtractRows = 200_000

func (f *firm) reconcile(c *call) {
	a := blotterArguments(c, "day", "apply", "reason", "answer")
	options := service.ReconcileOptions{
		Day:     argument(a, "day", trade.ParseDate),
		Apply:   argument(a, "apply", parseSwitch),
		Answers: eachArgument(a, "answer", func(answer string) (string, error) { return answer, nil }),
	}
	if a.failed {
		return
	}
	if options.Apply && !c.key.Is(keys.Risk) {
		c.fail(http.StatusForbidden, codeForbidden, "only the role risk may apply a reconciliation")
		return
	}
	ctx, stop := c.whileConnected()
	defer stop()
	caller := f.caller(c, "")
	reading := blotter.Options{Resolver: resolve.New(f.g.data.current()), Now: caller.Now, Extract: true}
	reading.Table.MaxRows = maxExtractRows
	if options.Day != 0 {
		// A row that gives only a month, or only a time, means one as of the day that is reconciled.
		reading.Now = reconcile.Noon(options.Day)
	}
	extract, ok := readBlotter(a, reading)
	if !ok {
		return
	}
	options.Day = cmp.Or(options.Day, reconcile.DayOf(extract.Rows), trade.DayOf(caller.Now))
	report, err := f.g.service.Reconcile(ctx, caller, extract, options)
	f.answerUnlessGone(ctx, c, report, err)
}
