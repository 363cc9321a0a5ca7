package gateway

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

const (
	deskRoles    = keys.Broker | keys.Risk
	viewerRoles  = keys.Broker | keys.Risk | keys.ReadOnly
	auditorRoles = keys.Risk | keys.ReadOnly

	maxNoteBytes = 16 << 10
)

// callOf says to the book who holds the key.
func callOf(key *keys.Key, now time.Time) limits.Call {
	return signed(limits.Call{Covers: key.Covers, MayFace: key.MayFace}, key, now)
}

// signed completes a call that knows the key's accounts already.
func signed(caller limits.Call, key *keys.Key, now time.Time) limits.Call {
	caller.By = key.Name
	caller.Risk = key.Is(keys.Risk)
	caller.Auditor = key.Is(auditorRoles)
	caller.Now = now
	return caller
}

// caller takes the reason from the query unless the body gave one.
func (f *firm) caller(c *call, reason string) limits.Call {
	caller := callOf(c.key, f.g.clock())
	caller.Reason = cmp.Or(reason, c.query("reason"))
	if text := c.query(ifVersion); text != "" {
		caller.IfVersion, _ = parseVersion(text) // changing has refused a faulty one
	}
	return caller
}

// ifVersion is the argument that holds a change to the version of the account or the trade that its sender was shown.
const ifVersion = "if_version"

func parseVersion(text string) (*int64, error) {
	version, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return nil, errors.New("is not the version of an account or a trade")
	}
	return &version, nil
}

// changing wraps the handler of a change, which takes reason and the named arguments.
// A change is not made on a guess at what ?dry_run=true or ?reson= was meant to do.
func changing(handle func(*call), arguments ...string) func(*call) {
	known := append([]string{"reason"}, arguments...)
	return func(c *call) {
		if len(c.http.URI().QueryString()) > 0 {
			a := argumentsOf(c, known...)
			argument(a, ifVersion, parseVersion)
			if a.failed {
				return
			}
		}
		handle(c)
	}
}

// because is the body of a request that takes a reason and nothing else.
type because struct {
	Reason string `json:"reason"`
}

// decodeOptional is decode for a body that may be left out.
func decodeOptional(c *call, v any) bool { return len(bytes.TrimSpace(c.body())) == 0 || c.decode(v) }

// failed answers an error of the book, and reports whether there was one.
func (f *firm) failed(c *call, err error) bool {
	if proposed, waits := errors.AsType[*limits.Proposed](err); waits {
		c.reply(http.StatusAccepted, proposed.Proposal)
		return true
	}
	f.g.service.Note(err)
	status, code := refusalOf(err)
	if status != 0 {
		c.fail(status, code, "%v", err)
	} else if err != nil {
		c.http.Response.Header.Set("Retry-After", "1")
		message := "the store of the limits is not available, so a change may or may not have been made; " +
			"send the request again"
		if c.key.Is(auditorRoles) {
			message += " (" + err.Error() + ")"
		}
		c.fail(http.StatusServiceUnavailable, errorCode(trade.LimitsUnavailable), "%s", message)
	}
	return err != nil
}

func (f *firm) answer(c *call, v any, err error) {
	if !f.failed(c, err) {
		c.reply(http.StatusOK, v)
	}
}

func parsePageSize(value string) (int, error) {
	n, err := strconv.Atoi(value)
	if err != nil || n < 1 || n > limits.MaxPage {
		return 0, fmt.Errorf("is not a number from 1 to %d", limits.MaxPage)
	}
	return n, nil
}

func parsePlace(value string) (place limits.Place, err error) {
	if place.UnmarshalText([]byte(value)) != nil {
		err = errors.New("is not the next of a page, such as 2026-12-15.17")
	}
	return place, err
}
