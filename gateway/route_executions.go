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
	done, err := f.execute(caller, t)
	if !f.failed(c, err) {
		c.reply(http.StatusCreated, done)
	}
}

// execute judges and records a trade that T7 has taken. Concurrent calls share commits.
func (f *firm) execute(caller limits.Call, t *trade.Trade) (limits.Reservation, error) {
	done, err := f.book.Execute(caller, f.judge(caller, t, new(trade.Verdict)))
	if done.Breach {
		f.g.log.Warn().Str("id", done.ID).Str("tes_id", done.TESID).Str("by", caller.By).
			Msg("an execution breaks a stop or a limit")
	}
	return done, err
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
