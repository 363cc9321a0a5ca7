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
		case by == ByGateway && slices.ContainsFunc(h.Withdrawn, archive.hasName):
			return fmt.Errorf("%w: it was rolled back", sanity.ErrRefused)
		}
		return sanity.Check(h.Current().Census, archive.Census, today)
	})
}

// shortNameLength is that of a name such as 2026-12-15.3f9a1c, which format 1 gave its versions.
const shortNameLength = len("2026-12-15.3f9a1c")

// hasName reports whether name is the version's, or one is the short form of the other.
func (e Entry) hasName(name string) bool {
	short, long := min(e.Version, name), max(e.Version, name)
	return short == long || len(short) == shortNameLength && strings.HasPrefix(long, short)
}
