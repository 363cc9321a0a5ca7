package gateway

import (
	"net/http"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/variance"
)

func (g *Gateway) varianceRoutes() []route {
	return []route{{
		method: http.MethodPost, path: "/v1/variance", roles: checkers, maxBody: 256 << 10, handle: g.convertVariance,
	}}
}

func (g *Gateway) convertVariance(c *call) {
	var request variance.Request
	if !c.decode(&request) {
		return
	}
	validator, _ := g.data.current()
	constant := validator.Snapshot().Parameter(refdata.VarianceConstant, trade.DayOf(g.clock()))
	result, err := variance.Convert(request, constant)
	if err != nil {
		c.fail(http.StatusBadRequest, codeBadRequest, "%v", err)
		return
	}
	c.reply(http.StatusOK, result)
}
