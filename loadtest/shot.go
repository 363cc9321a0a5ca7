package loadtest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/internal/rawhttp"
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

// verdict is an answer, read and checked.
type verdict struct {
	raw     []byte
	outcome trade.Outcome
	refdata string
	reasons []trade.Code
	// wrong describes an answer that is not the expected one.
	wrong string
}

func reservationID(stem string, serial int64) string {
	return fmt.Sprintf("%s%0*d", stem, serialDigits, serial)
}

// newShot makes a check of c, or a reservation if its trade names an account and no moment.
func newShot(gateway *apiclient.Client, c mix.Case, id string) (*shot, error) {
	path := "/v1/check"
	reserves := c.Trade.Account != "" && c.Trade.At.IsZero()
	c.Trade.ID = id
	if reserves {
		path = "/v1/trades"
		c.Trade.ID = reservationID(id, 0)
	}
	body, err := json.Marshal(c.Trade)
	if err != nil {
		return nil, err
	}
	request := rawhttp.Request(gateway, http.MethodPost, path, body)
	s := &shot{request: request, body: len(request) - len(body), id: id, kind: c.Kind, expect: c.Expect, once: reserves}
	if reserves {
		s.contracts = c.Contracts()
		s.serial = s.body + bytes.Index(body, []byte(c.Trade.ID)) + len(id)
	}
	return s, nil
}

// load returns the bytes to send. A reservation's are written into scratch.
func (s *shot) load(scratch *[]byte, serial int64) []byte {
	if s.serial == 0 {
		return s.request
	}
	*scratch = append((*scratch)[:0], s.request...)
	for i := s.serial + serialDigits - 1; serial > 0; i, serial = i-1, serial/10 {
		(*scratch)[i] = byte('0' + serial%10)
	}
	return *scratch
}

// judge checks the answer to request. An answer that is no verdict gets a cause.
func (s *shot) judge(request []byte, status int, body []byte) (v *verdict, cause string) {
	if right := s.right.Load(); right != nil && status == http.StatusOK && bytes.Equal(right.raw, body) {
		return right, ""
	}
	var answer struct {
		ID      string        `json:"id"`
		Outcome trade.Outcome `json:"verdict"`
		Refdata string        `json:"refdata"`
		Reasons []struct {
			Code trade.Code `json:"code"`
		} `json:"reasons"`
		Code string `json:"code"`
	}
	err := json.Unmarshal(body, &answer)
	v = &verdict{outcome: answer.Outcome, refdata: answer.Refdata}
	for _, reason := range answer.Reasons {
		v.reasons = append(v.reasons, reason.Code)
	}
	if status/100 != 2 && (err != nil || v.outcome == "" || status/100 != 4) {
		if answer.Code == "" && len(v.reasons) > 0 {
			answer.Code = string(v.reasons[0])
		}
		return nil, progress.Plain("HTTP "+strconv.Itoa(status)+" "+answer.Code, 60)
	}
	id := s.id
	if s.serial > 0 {
		id += string(request[s.serial : s.serial+serialDigits])
	}
	switch {
	case err != nil || v.outcome == "":
		v.wrong = "no verdict: " + progress.Plain(string(body), 120)
	case !s.expect.Met(v.outcome, v.reasons):
		v.wrong = progress.Plain(mix.Describe(v.outcome, v.reasons), 200)
	case answer.ID != id && (answer.ID != "" || !slices.Contains(v.reasons, trade.Malformed)):
		v.wrong = fmt.Sprintf("the verdict of trade %q", progress.Plain(answer.ID, 80))
	case !s.fits(status, v):
		v.wrong = fmt.Sprintf("%s with HTTP status %d", v.outcome, status)
	case !s.once:
		v.raw = bytes.Clone(body)
		s.right.Store(v)
	}
	return v, ""
}

func (s *shot) fits(status int, v *verdict) bool {
	switch {
	case len(v.reasons) > 0 && v.reasons[0] == trade.Malformed:
		return status == http.StatusBadRequest
	case s.serial == 0:
		return status == http.StatusOK
	case v.outcome == trade.Accept:
		return status == http.StatusCreated
	}
	return status == http.StatusUnprocessableEntity
}
