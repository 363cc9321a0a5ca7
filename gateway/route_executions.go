package gateway

import (
	"net/http"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func (f *firm) recordExecution(c *call) {
	caller := f.caller(c, "")
	t := f.readTrade(c, caller, c.body())
	if t == nil {
		return
	}
	done, err := f.g.service.Record(caller, t)
	if !f.failed(c, err) {
		c.reply(http.StatusCreated, done)
	}
}

type breachList struct {
	Day      trade.Date           `json:"day"`
	Breaches []limits.Reservation `json:"breaches"`
}

func (f *firm) listBreaches(c *call) {
	caller := f.caller(c, "")
	a := argumentsOf(c, "day")
	day := a.day(caller.Now)
	if !a.failed {
		found, err := f.book.Breaches(caller, day)
		f.answer(c, breachList{day, found}, err)
	}
}
