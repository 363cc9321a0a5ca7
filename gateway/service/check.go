package service

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// Checker judges the trades of one request, all by one version of the data and at one moment. It changes nothing.
// Begin readies it, and keeps its memory, so that a check allocates nothing. It is for one goroutine.
type Checker struct {
	service   *Service
	validator *validate.Validator
	market    *refdata.Market
	call      limits.Call
	detail    validate.Detail
	// view is nil without a book.
	view *limits.View
	// resolver is nil until the request needs it.
	resolver *resolve.Resolver
	// questions counts those to T7.
	questions int
}

// mostQuestions keeps a long blotter from waiting for T7 row by row, and from filling its throttle.
const mostQuestions = 20

// Begin readies k for a request. With explain, its verdicts show each rule's figures and arithmetic.
func (s *Service) Begin(k *Checker, call limits.Call, explain bool) {
	if k.service != s {
		*k = Checker{service: s}
		if s.Book != nil {
			k.view = s.Book.View()
		}
	}
	if k.view != nil {
		k.view.Reset()
	}
	k.validator, k.market = s.Data()
	k.resolver = nil
	k.questions = 0
	k.call = call
	k.detail = validate.Plain
	if explain {
		k.detail = validate.Explained
	}
}

// End lets go of the reference data, which a checker that waits for its next request must not keep alive.
func (k *Checker) End() { k.validator, k.market, k.resolver = nil, nil, nil }

// Check judges one trade and changes nothing.
func (s *Service) Check(call limits.Call, t *trade.Trade) trade.Verdict {
	var k Checker
	var v trade.Verdict
	s.Begin(&k, call, false)
	k.Check(&v, t, nil)
	return v
}

// Check fills v with the verdict on t, or on the fault that kept t from being read.
// It reuses the memory of v, which then shares its id and tags with t.
func (k *Checker) Check(v *trade.Verdict, t *trade.Trade, fault *trade.Reason) {
	if fault != nil {
		k.validator.Malformed(v, t.ID, *fault)
		return
	}
	k.judge(v, t)
	if k.detail == validate.Plain {
		v.Figures = v.Figures[:0]
	}
}

// CheckSent is Check for what was decoded from sent. If that holds a broker's words, it returns how they were read.
func (k *Checker) CheckSent(v *trade.Verdict, t *trade.Trade, fault *trade.Reason, sent []byte) *Reading {
	k.Check(v, t, fault)
	if len(v.Reasons) == 0 || !v.Reasons[0].Code.EndsCheck() {
		return nil
	}
	reading := k.Read(t, fault, sent)
	if reading != nil {
		k.Check(v, cmp.Or(reading.Trade, &trade.Trade{ID: reading.ID}), reading.Fault)
	}
	return reading
}

// Resolver reads brokers' lines and symbols on the data that k judges by.
func (k *Checker) Resolver() *resolve.Resolver {
	if k.resolver == nil {
		k.resolver = resolve.New(k.validator, k.market)
	}
	return k.resolver
}

// judge leaves the verdict the figures that the limits took.
func (k *Checker) judge(v *trade.Verdict, t *trade.Trade) {
	s := k.service
	withLimits := k.view != nil && (namesAccount(t) || s.Book.BindsEveryCheck())
	detail := k.detail
	if withLimits {
		detail = cmp.Or(detail, validate.ForLimits)
	}
	k.validator.CheckInto(v, t, k.market, k.call.Now, detail)
	if s.Bounds != nil && k.questions < mostQuestions && validate.PriceInDoubt(v) {
		k.questions++
		if low, high, known := s.Bounds(t, v, false); known {
			k.validator.WithT7Bounds(low, high).CheckInto(v, t, k.market, k.call.Now, detail)
		}
	}
	if withLimits {
		s.Note(k.view.Look(k.call, k.request(t, v)))
	}
	if !IsMalformed(v) {
		v.RejectOn(s.RejectOn)
	}
}

func (k *Checker) request(t *trade.Trade, v *trade.Verdict) limits.Request {
	return limitsRequest(k.validator, k.market, k.call.Now, t, v)
}

func namesAccount(t *trade.Trade) bool {
	return t.Account != "" || slices.ContainsFunc(t.Sides, func(p trade.Party) bool { return p.Account != "" })
}

// IsMalformed reports whether the verdict is on a trade that could not be read.
func IsMalformed(v *trade.Verdict) bool {
	return len(v.Reasons) > 0 && v.Reasons[0].Code == trade.Malformed
}
