package service

import (
	"cmp"

	"github.com/tesgate/tesgate/journal/replay"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// Reserve judges a trade and, if it passes, takes its part of the limits. The verdict is journalled either way.
// With ifState, it refuses to replace a trade that is in another state.
// After an error that IsRefusal there is no verdict; after any other, the verdict says that the store failed.
func (s *Service) Reserve(call limits.Call, t *trade.Trade, ifState trade.State) (trade.Verdict, error) {
	r := s.Judge(call, t, true)
	r.IfState = ifState
	err := s.Book.Reserve(call, r)
	s.Note(err)
	if r.Verdict.Accepted() {
		s.countSlip(t, r.Verdict)
	}
	return *r.Verdict, err
}

// Refuse journals a request to reserve or record that held no trade fit to be judged.
// accounts are those that could be made out in it.
func (s *Service) Refuse(
	call limits.Call, id string, fault trade.Reason, accounts []trade.Account,
) (trade.Verdict, error) {
	validator, _ := s.Data()
	var v trade.Verdict
	validator.Malformed(&v, id, fault)
	err := s.Book.RecordUnreadFor(call, &v, accounts)
	s.Note(err)
	return v, err
}

// Record counts a trade that T7 has taken, whatever its verdict. Concurrent calls share commits.
func (s *Service) Record(call limits.Call, t *trade.Trade) (limits.Reservation, error) {
	done, err := s.Book.Execute(call, s.Judge(call, t, false))
	s.Note(err)
	s.countSlip(t, &done.Verdict)
	if done.Breach {
		s.Log.Warn().Str("id", done.ID).Str("tes_id", done.TESID).Str("by", call.By).
			Msg("an execution breaks a stop or a limit")
	}
	return done, err
}

func (s *Service) countSlip(t *trade.Trade, v *trade.Verdict) {
	if t.Intended && v.Has(trade.LikelySlip) {
		s.intendedSlips.Add(1)
	}
}

// IntendedSlips counts the likely slips that this service has reserved or recorded as intended, retries too.
func (s *Service) IntendedSlips() uint64 { return s.intendedSlips.Load() }

// Judge applies Eurex's rules to a trade that goes into the journal, and returns what the book needs to decide on it.
func (s *Service) Judge(call limits.Call, t *trade.Trade, reserving bool) limits.Request {
	validator, market := s.Data()
	v := new(trade.Verdict)
	fed := validator.CheckFed(v, t, market, call.Now, nil)
	if reserving && s.Bounds != nil && !IsMalformed(v) {
		if low, high, known := s.Bounds(t, v, true); known {
			fed = validator.WithT7Bounds(low, high).CheckFed(v, t, market, call.Now, nil)
		}
	}
	r := limitsRequest(validator, market, call.Now, t, v)
	data, day := validator.Snapshot(), trade.DayOf(cmp.Or(t.At, call.Now))
	r.Allowance = data.Duration(refdata.EntryMinutes, day) + data.Duration(refdata.ApprovalMinutes, day)
	r.Fed = replay.EncodeFed(fed)
	r.WriteRefdata = data.WriteArchive
	return r
}
