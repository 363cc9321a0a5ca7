package published

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
	"github.com/tesgate/tesgate/trade"
)

// Sender is who offers a version, which decides what is held against it.
type Sender int

// The senders.
const (
	// ByGateway is a gateway that publishes its folder. It never brings back a version that was rolled back.
	ByGateway Sender = iota
	// ByOperator is a person's command.
	ByOperator
	// ByForce skips the comparison with the version in force.
	ByForce
)

// Offer puts a version in force, unless it is refused as the successor of the one that is.
// It returns the new head, and the name of the version that was in force before.
func (c *Cache) Offer(ctx context.Context, s *refdata.Snapshot, today trade.Date, by Sender) (Head, string, error) {
	archive, err := Pack(s, sanity.Take(s, today))
	if err != nil {
		return Head{}, "", err
	}
	return c.Publish(ctx, archive, func(h Head) error {
		switch {
		case by == ByForce:
			return nil
		case by == ByGateway && slices.ContainsFunc(h.Withdrawn, s.HasVersion):
			return fmt.Errorf("%w: it was rolled back", sanity.ErrRefused)
		}
		return sanity.Check(h.Current().Census, archive.Census, today)
	})
}

// Withdraw returns to the version before the one in force. Unless forced, that must keep today's prices.
func (c *Cache) Withdraw(ctx context.Context, today trade.Date, force bool) (from, to Entry, err error) {
	return c.Rollback(ctx, func(from, to Entry) error {
		if force {
			return nil
		}
		return sanity.KeepsToday(from.Census, to.Census, today)
	})
}

// shortNameLength is that of a name such as 2026-12-15.3f9a1c, which format 1 gave its versions.
const shortNameLength = len("2026-12-15.3f9a1c")

// sameName reports whether two names are equal, or one is the short form of the other.
func sameName(a, b string) bool {
	if len(b) < len(a) {
		a, b = b, a
	}
	return a == b || len(a) == shortNameLength && strings.HasPrefix(b, a)
}
