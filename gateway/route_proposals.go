package gateway

import (
	"net/http"
	"slices"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func (g *Gateway) proposalRoutes() []route {
	f := g.firm
	decision := func(verb string, to limits.ApprovalState) route {
		return route{
			method: http.MethodPost, path: "/v1/proposals/{id}/" + verb, roles: keys.Risk, maxBody: maxNoteBytes,
			handle: changing(func(c *call) {
				var body because
				if decodeOptional(c, &body) {
					proposal, err := f.book.DecideProposal(f.caller(c, body.Reason), c.param("id"), to)
					f.answer(c, proposal, err)
				}
			}),
		}
	}
	return []route{
		{method: http.MethodGet, path: "/v1/proposals", roles: auditorRoles, handle: f.listProposals},
		decision("approve", limits.Approved),
		decision("decline", limits.Declined),
	}
}

type proposalList struct {
	Proposals []limits.Proposal `json:"proposals"`
}

func (f *firm) listProposals(c *call) {
	a := argumentsOf(c, "state")
	state := argument(a, "state", oneOf(limits.Waiting, limits.Approved, limits.Declined, limits.Outdated))
	if a.failed {
		return
	}
	all, err := f.book.Proposals()
	wanted := slices.DeleteFunc(all, func(p limits.Proposal) bool { return state != "" && p.State != state })
	f.answer(c, proposalList{wanted}, err)
}

// classOf tells a row that narrows one for its class from one that permits a further product.
func (g *Gateway) classOf(code trade.ProductCode) trade.Class {
	validator, _ := g.data.current()
	if validator == nil {
		return ""
	}
	return validator.Snapshot().ClassOf(code, trade.DayOf(g.clock()))
}
