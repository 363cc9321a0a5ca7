package gateway

import (
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/variance"
)

func convertVariance(c *call) error {
	var request variance.Request
	if err := c.decode(&request); err != nil {
		return err
	}
	constant := c.data.Snapshot().Parameter(refdata.VarianceConstant, trade.DayOf(c.caller.Now))
	result, err := variance.Convert(request, constant)
	return c.answer(result, invalid(err))
}
