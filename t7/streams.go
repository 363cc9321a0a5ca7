package t7

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tesgate/tesgate/t7/eti"
)

// streams has maintenance first: it says which trades are our own entries.
var streams = []eti.Stream{eti.TESMaintenance, eti.TESTrades}

type streamID struct {
	stream    eti.Stream
	partition uint16
}

// progress says which broadcasts of one stream have come: all up to complete, and those beyond a gap.
type progress struct {
	complete uint64
	beyond   map[uint64]bool
}

// note reports whether the broadcast is new.
func (p *progress) note(number uint64) bool {
	if number <= p.complete || p.beyond[number] {
		return false
	}
	p.beyond[number] = true
	for p.beyond[p.complete+1] {
		p.complete++
		delete(p.beyond, p.complete)
	}
	return true
}

// CatchUp fetches what the book lacks of the day, in the given partitions and in all that it has heard from.
// A partition that fails holds up no other.
func (s *Session) CatchUp(ctx context.Context, partitions []uint16) error {
	partitions = append(s.Book.beginCatchUp(), partitions...)
	slices.Sort(partitions)
	var failures []error
	for _, partition := range slices.Compact(partitions) {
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
		answer, err := Call[*eti.RetransmitResponse](ctx, s, &eti.RetransmitRequest{
			Header: eti.Header{PartitionID: id.partition}, RefApplID: id.stream, ApplBegSeqNum: first,
		}, nil)
		switch {
		case err != nil:
			return err
		case answer.RefApplLastSeqNum < first && answer.ApplEndSeqNum < first:
			return nil
		case answer.ApplEndSeqNum < first:
			return fmt.Errorf("T7 does not resend broadcast %d", first)
		}
		err = s.awaitBroadcast(ctx, id, answer.ApplEndSeqNum)
		if err != nil || answer.ApplEndSeqNum >= answer.RefApplLastSeqNum {
			return err
		}
	}
}

func (s *Session) awaitBroadcast(ctx context.Context, id streamID, last uint64) error {
	for timeout := time.After(answerTime); ; {
		heard := s.Book.Heard()
		complete := s.Book.completeTo(id)
		if complete >= last {
			return nil
		}
		select {
		case <-heard:
		case <-timeout:
			return fmt.Errorf("T7 does not resend broadcast %d", complete+1)
		case <-s.Done():
			return s.Err()
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
