package t7

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/tesgate/tesgate/t7/eti"
)

// streams has maintenance first: it says which trades are our own entries.
var streams = []eti.Stream{eti.TESMaintenance, eti.TESTrades}

type streamID struct {
	stream    eti.Stream
	partition uint16
}

// CatchUp fetches what the book lacks of the day, in the given partitions and in all that it has heard from.
// A partition that fails holds up no other.
func (s *Session) CatchUp(ctx context.Context, partitions []uint16) error {
	var failures []error
	for _, partition := range s.Book.beginCatchUp(partitions) {
		for _, stream := range streams {
			if err := s.retransmit(ctx, streamID{stream, partition}); err != nil {
				failures = append(failures, fmt.Errorf("stream %d of partition %d: %w", stream, partition, err))
			}
		}
	}
	return errors.Join(failures...)
}

func (s *Session) retransmit(ctx context.Context, id streamID) error {
	for {
		first := s.Book.completeTo(id) + 1
		answer, err := s.Call(ctx, &eti.Message{
			Template: eti.Retransmit, RefApplID: id.stream, PartitionID: id.partition, ApplBegSeqNum: first,
		}, nil)
		switch {
		case err != nil:
			return err
		case answer.RefApplLastSeqNum < first && answer.ApplEndSeqNum < first:
			return nil
		case answer.ApplEndSeqNum < first:
			return fmt.Errorf("T7 does not resend broadcast %d", first)
		}
		if !s.Await(ctx, answerTime, func() bool { return s.Book.completeTo(id) >= answer.ApplEndSeqNum }) {
			return cmp.Or(s.Err(), ctx.Err(), fmt.Errorf("T7 does not resend broadcast %d", s.Book.completeTo(id)+1))
		}
		if answer.ApplEndSeqNum >= answer.RefApplLastSeqNum {
			return nil
		}
	}
}

// Await reports whether the book comes to a state before the time is up, and before the session or ctx ends.
func (s *Session) Await(ctx context.Context, patience time.Duration, reached func() bool) bool {
	timeout := time.After(patience)
	for heard := s.Book.Heard(); !reached(); heard = s.Book.Heard() {
		select {
		case <-heard:
			continue
		case <-timeout:
		case <-s.Done():
		case <-ctx.Done():
		}
		return false
	}
	return true
}
