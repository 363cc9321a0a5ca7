package loadtest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"sync/atomic"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/internal/rawhttp"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/loadtest/internal/mix"
	"github.com/tesgate/tesgate/trade"
)

// serialDigits end a reservation's id. They are filled in as it is sent, since no two may share an id.
const serialDigits = 12

// shot is a request, whole and ready to send, with the verdict that it must get.
type shot struct {
	request []byte
	// body is where the trade begins in request, and serial where a reservation's serial number does.
	body, serial int
	id           string
	kind         mix.Kind
	contracts    int64
	expect       mix.Expect
	// right is the last right answer. The same bytes again need no parsing, which keeps the generator cheap.
	right atomic.Pointer[verdict]
	once  bool
}

// verdict is an answer, read and checked. Code is that of an answer that is an error.
type verdict struct {
	coded
	ID, Refdata string
	Outcome     trade.Outcome `json:"verdict"`
	Reasons     []coded
	raw         []byte
	// wrong describes an answer that is not the expected one.
	wrong string
}

type coded struct{ Code trade.Code }

func reservationID(stem string, serial int64) string {
	return fmt.Sprintf("%s%0*d", stem, serialDigits, serial)
}

// newShot makes a check of c, or a reservation if its trade names an account and no moment.
func newShot(gateway *apiclient.Client, c mix.Case) *shot {
	s := &shot{id: c.Trade.ID, kind: c.Kind, expect: c.Expect, contracts: c.Contracts()}
	path := "/v1/check"
	reserves := c.Trade.Account != "" && c.Trade.At.IsZero()
	if reserves {
		path = "/v1/trades"
		c.Trade.ID = reservationID(s.id, 0)
	}
	body, _ := json.Marshal(c.Trade) // a trade that could not be written would get a wrong verdict
	s.request = rawhttp.Request(gateway, http.MethodPost, path, body)
	s.body = len(s.request) - len(body)
	if reserves {
		s.once = true
		s.serial = s.body + bytes.Index(body, []byte(c.Trade.ID)) + len(s.id)
	}
	return s
}

// load returns the bytes to send. A reservation's are written into scratch.
func (s *shot) load(scratch *[]byte, serial int64) []byte {
	if s.serial == 0 {
		return s.request
	}
	*scratch = append((*scratch)[:0], s.request...)
	copy((*scratch)[s.serial:], reservationID("", serial))
	return *scratch
}

// judge checks the answer to request. An answer that is no verdict gets a cause.
func (s *shot) judge(request []byte, status int, body []byte) (*verdict, rawhttp.Failure) {
	if right := s.right.Load(); right != nil && status == http.StatusOK && bytes.Equal(right.raw, body) {
		return right, ""
	}
	v := new(verdict)
	unread := json.Unmarshal(body, v) != nil || v.Outcome == ""
	codes := seq.Map(v.Reasons, func(reason coded) trade.Code { return reason.Code })
	if status/100 != 2 && (unread || status/100 != 4) {
		code := cmp.Or(v.Code, cmp.Or(codes...))
		return nil, rawhttp.Failure(progress.Plain(fmt.Sprint("HTTP ", status, " ", code), 60))
	}
	id := s.id
	wanted := http.StatusOK
	if s.serial > 0 {
		id = id + string(request[s.serial:s.serial+serialDigits])
		wanted = http.StatusUnprocessableEntity
	}
	if cmp.Or(codes...) == trade.Malformed {
		wanted = http.StatusBadRequest
	} else if s.serial > 0 && v.Outcome == trade.Accept {
		wanted = http.StatusCreated
	}
	switch {
	case unread:
		v.wrong = "no verdict: " + progress.Plain(string(body), 120)
	case !s.expect.Met(v.Outcome, codes):
		v.wrong = progress.Plain(mix.Describe(v.Outcome, codes), 200)
	case v.ID != id && (v.ID != "" || !slices.Contains(codes, trade.Malformed)):
		v.wrong = fmt.Sprintf("the verdict of trade %q", progress.Plain(v.ID, 80))
	case status != wanted:
		v.wrong = fmt.Sprintf("%s with HTTP status %d", v.Outcome, status)
	case !s.once:
		v.raw = bytes.Clone(body)
		s.right.Store(v)
	}
	return v, ""
}
