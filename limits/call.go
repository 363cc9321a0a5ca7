package limits

import (
	"errors"
	"fmt"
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
}

// An error of this package is one of these or a *Proposed, with nothing changed; or else the store is unavailable,
// and a change may or may not have been made.
var (
	ErrInvalid   = errors.New("invalid")
	ErrForbidden = errors.New("forbidden")
	ErrNotFound  = errors.New("not found")
	ErrConflict  = errors.New("conflict")
	// ErrMovedOn is the conflict with a change that the caller has not seen, by her IfVersion.
	ErrMovedOn = fmt.Errorf("%w: it has changed meanwhile", ErrConflict)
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

// isOutage reports whether an error is the store's, and no refusal.
func isOutage(err error) bool { return err != nil && !errors.As(err, new(*refusal)) }

func (c *Call) day() trade.Date { return trade.DayOf(c.Now) }

// mustHave holds an account or a trade to the version that the caller was shown.
func (c *Call) mustHave(version int64, what string) error {
	if c.IfVersion != nil && *c.IfVersion != version {
		return refuse(ErrMovedOn, "%s has changed since it was shown: look at it again", what)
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

// needRisk is needReason for what only risk may do.
func needRisk(c *Call, verb, what string) error {
	if !c.Risk {
		return refuse(ErrForbidden, "only the risk role may %s", verb)
	}
	return needReason(c, what)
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
