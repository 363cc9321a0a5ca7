package limits

import (
	"strings"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// ApprovalState is where an override or a proposal stands.
type ApprovalState string

// The states of an approval. Only an override is Spent, and only a proposal Outdated.
const (
	Waiting  ApprovalState = "WAITING"
	Approved ApprovalState = "APPROVED"
	Declined ApprovalState = "DECLINED"
	Spent    ApprovalState = "USED"
	Outdated ApprovalState = "OUTDATED"
)

// Approval is the four-eyes principle: one key asks with a reason, and another key, of the risk role, decides.
// An override and a proposal each have one.
type Approval struct {
	State          ApprovalState `json:"state"`
	Reason         string        `json:"reason"`
	AskedBy        string        `json:"asked_by"`
	AskedAt        time.Time     `json:"asked_at"`
	DecidedBy      string        `json:"decided_by,omitzero"`
	DecidedAt      time.Time     `json:"decided_at,omitzero"`
	DecisionReason string        `json:"decision_reason,omitzero"`
}

func askApproval(c *Call) Approval {
	return Approval{State: Waiting, Reason: c.Reason, AskedBy: c.By, AskedAt: c.Now.In(trade.Frankfurt())}
}

// decide approves or declines what is named. decided is false where the approval was in that state already.
func (a *Approval) decide(c *Call, name string, to ApprovalState) (decided bool, err error) {
	switch {
	case a.State == Spent || to == Approved && (a.State == Declined || a.State == Outdated):
		return false, refuse(ErrConflict, "%s is %s", name, strings.ToLower(string(a.State)))
	case to == Declined:
	case c.Risk && c.By == a.AskedBy:
		return false, refuse(ErrForbidden, "key %s asked for %s, so another key must approve it", c.By, name)
	default:
		err = needRisk(c, "approve "+name, "an approval")
	}
	if err != nil || a.State == to {
		return false, err
	}
	a.State = to
	a.DecidedBy = c.By
	a.DecidedAt = c.Now.In(trade.Frankfurt())
	a.DecisionReason = c.Reason
	return true, nil
}
