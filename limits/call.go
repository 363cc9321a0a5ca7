package limits

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/tesgate/tesgate/trade"
)

// Call says who asks, when and why.
type Call struct {
	// By is the name of the caller's key.
	By string
	// Risk lets the caller release a confirmed trade. Risk and Auditor see the figures of the firm's limits.
	Risk, Auditor bool
	// Covers reports whether the caller may reach an account. Nil covers all.
	Covers func(trade.Account) bool
	// MayFace reports whether the caller may name an account, without seeing its limits, as the other side of a trade
	// for one that she covers. Nil allows none.
	MayFace func(trade.Account) bool
	Now     time.Time
	Reason  string
	// IfVersion, if set, refuses to change an account or a trade that has another Version by now.
	IfVersion *int64

	// proposed is set by a change that waits for a second key.
	proposed *Proposed
}

// An error of this package is one of these or a *Proposed, with nothing changed; or else the store is unavailable,
// and a change may or may not have been made.
var (
	ErrInvalid   = errors.New("invalid")
	ErrForbidden = errors.New("forbidden")
	ErrNotFound  = errors.New("not found")
	ErrConflict  = errors.New("conflict")
)

type refusal struct {
	kind    error
	message string
}

func (r *refusal) Error() string { return r.message }
func (r *refusal) Unwrap() error { return r.kind }

func refuse(kind error, format string, args ...any) error {
	return &refusal{kind, fmt.Sprintf(format, args...)}
}

func (c *Call) day() trade.Date { return trade.DayOf(c.Now) }

func (c *Call) covers(accounts ...trade.Account) bool {
	return c.Covers == nil || !slices.ContainsFunc(accounts, func(a trade.Account) bool { return !c.Covers(a) })
}

func (c *Call) mayName(account trade.Account) bool {
	return c.covers(account) || c.MayFace != nil && c.MayFace(account)
}

func (c *Call) mustCover(accounts ...trade.Account) error {
	for _, account := range accounts {
		if !c.covers(account) {
			return refuse(ErrForbidden, "key %s does not cover account %q", c.By, account)
		}
	}
	return nil
}

// mustHave holds an account or a trade to the version that the caller was shown.
func (c *Call) mustHave(version int64, what string) error {
	if c.IfVersion != nil && *c.IfVersion != version {
		return refuse(ErrConflict, "%s has changed since it was shown: look at it again", what)
	}
	return nil
}

// corrects reports whether the caller is risk, and gives a reason.
func (c *Call) corrects() bool { return c.Risk && strings.TrimSpace(c.Reason) != "" }

func needReason(c *Call, what string) error {
	if strings.TrimSpace(c.Reason) == "" {
		return refuse(ErrInvalid, "%s needs a reason", what)
	}
	return nil
}

const (
	maxName   = 128
	maxReason = 1000
)

// checkText holds names and reasons to one line of bounded length.
func checkText(field, text string, most int) error {
	switch {
	case !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl):
		return refuse(ErrInvalid, "%s holds a control character, or is not UTF-8", field)
	case utf8.RuneCountInString(text) > most:
		return refuse(ErrInvalid, "%s is longer than %d characters", field, most)
	}
	return nil
}

// oneLine makes any text fit for checkText, where it must not be refused.
func oneLine(text string) string {
	lines := strings.FieldsFunc(strings.ToValidUTF8(text, "\uFFFD"), unicode.IsControl)
	letters := []rune(strings.Join(lines, " "))
	if len(letters) > maxReason {
		letters = append(letters[:maxReason-1], '…')
	}
	return string(letters)
}
