package reconcile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// mostChoices keeps a question short.
const mostChoices = 5

// onlyAtEurex records what is plainly new, and asks about what might count twice or for the wrong account.
func (c *comparison) onlyAtEurex(r *record) {
	item := r.item(OnlyAtEurex, "")
	near := c.near(r)
	var hint string
	if len(near) > 0 {
		item.Near = near[0].ID
		hint = fmt.Sprintf("it may be %s, which differs in %s", near[0].ID, cmp.Or(near[0].differences(r)...))
	}
	item.Message = sentences(r.doubt, r.unclear, r.owner.problem(), hint)
	switch {
	case r.trade.TESID == "":
		item.Message = sentences("it cannot be recorded without a TES id", item.Message)
	case item.Message == "":
		item.Action = Record
		item.Message = c.twin(r)
	default:
		for _, s := range near {
			item.offerCorrection(s, r, fmt.Sprintf("It is %s, done at Eurex's terms", s.ID))
		}
		item.offerNew(r.owner)
	}
	c.add(item)
}

// near returns open reservations that differ from the record in one term, or in the account.
func (c *comparison) near(r *record) []*side {
	found := c.open.find(r, r.terms, true)
	for i, value := range r.terms.values {
		if value != "" {
			found = append(found, c.open.find(r, r.terms.without(term(i)), r.owner.unknown)...)
		}
	}
	trades := seq.GroupBy(found, func(s *side) *held { return s.held })
	return seq.Map(trades[:min(len(trades), mostChoices)], func(sides []*side) *side { return sides[0] })
}

// twin names a trade of the same terms that does not stand in the way.
func (c *comparison) twin(r *record) string {
	if found := c.confirmed.find(r, r.terms, false); found != nil {
		return fmt.Sprintf("%s has the same terms, under the TES id %s", found[0].ID, found[0].TESID)
	}
	if found := c.released.find(r, r.terms, false); found != nil {
		return fmt.Sprintf("it may be %s, which was released", found[0].ID)
	}
	return ""
}

// problem says why a trade cannot simply be recorded for the owner.
func (o *owner) problem() string {
	switch {
	case o.written == "":
		return "it cannot be recorded without an account"
	case o.unknown:
		return fmt.Sprintf("there is no account %s", o.written)
	case o.accounts == nil:
		return fmt.Sprintf("%s is a clearing account, and no account names it as its own", o.written)
	case len(o.accounts) > 1:
		return fmt.Sprintf("%s is the clearing account of %d accounts", o.written, len(o.accounts))
	}
	return ""
}

func (item *Item) offer(answer string, choice Choice) {
	choice.Answer = fmt.Sprintf("%d:%s", item.Line, answer)
	item.Choices = append(item.Choices, choice)
}

func (item *Item) offerSame(s *side, action Action, label string) {
	item.offer("same="+s.ID, Choice{Label: label, action: action, id: s.ID, account: s.account})
}

// offerCorrection leaves alone a trade with several own sides, of which the record is only one.
func (item *Item) offerCorrection(s *side, r *record, label string) {
	if len(s.sides) > 1 || item.TESID == "" {
		return
	}
	item.offerSame(s, Correct, label)
	if account := r.owner.account(); account != "" && !r.owner.unknown {
		item.Choices[len(item.Choices)-1].account = account
	}
}

func (item *Item) offerNew(o *owner) {
	accounts := o.accounts
	if accounts == nil && o.written != "" {
		accounts = []trade.Account{o.written}
	}
	const mostAccounts = 50
	for _, account := range accounts[:min(len(accounts), mostAccounts)] {
		label := fmt.Sprintf("It is a new trade: record it for %s", account)
		item.offer("new="+string(account), Choice{Label: label, action: Record, account: account})
	}
}

func (item *Item) askToRelease(message string) {
	item.Action = ""
	item.Message = message
	item.offer("release="+item.ID, Choice{Label: "Release it", action: Release, id: item.ID, account: item.Account})
}

// Answer gives each question the action that one of the answers chooses. Answers that fit no question are noted,
// since they fit none any more when a file is applied again.
func (r *Report) Answer(answers []string) {
	used := map[string]bool{}
	for _, answer := range answers {
		used[answer] = false
	}
	// A trade of ours can be only one of Eurex's.
	chosen := map[string]bool{}
	for item := range r.items {
		for _, choice := range item.Choices {
			if _, given := used[choice.Answer]; !given || item.Action != "" || chosen[choice.id] {
				continue
			}
			used[choice.Answer] = true
			chosen[choice.id] = choice.id != ""
			item.Action = choice.action
			item.ID = choice.id
			item.Account = choice.account
		}
	}
	r.OnlyHere = slices.DeleteFunc(r.OnlyHere, func(item Item) bool { return chosen[item.ID] })
	for _, answer := range answers {
		if !used[answer] {
			r.Notes = append(r.Notes, fmt.Sprintf("The answer %.60q fits no open question.", answer))
		}
	}
}

func (r *Report) items(yield func(*Item) bool) {
	for _, list := range r.lists() {
		for i := range *list {
			if !yield(&(*list)[i]) {
				return
			}
		}
	}
}
