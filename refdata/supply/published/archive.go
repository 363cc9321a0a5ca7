package published

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/redis/go-redis/v9"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
)

const (
	// partSize keeps each command short, so that reservations on the same Redis never queue behind a publish.
	partSize = 256 << 10
	// maxBytes leaves room for ten times Eurex's market.
	maxBytes = 1 << 30
)

// Archive is a version that is ready to be stored.
type Archive struct {
	Entry
	content []byte
}

// Pack prepares a version.
func Pack(s *refdata.Snapshot, census sanity.Census) (*Archive, error) {
	var content bytes.Buffer
	if err := s.WriteArchive(&content); err != nil {
		return nil, err
	}
	size := content.Len()
	if size > maxBytes {
		return nil, fmt.Errorf("version %s packs to %d MiB, and the limit is %d MiB",
			s.Version(), size>>20, maxBytes>>20)
	}
	entry := Entry{Version: s.Version(), Census: census, SHA256: checksum(content.Bytes()), Bytes: size}
	entry.Parts = (size + partSize - 1) / partSize
	return &Archive{entry, content.Bytes()}, nil
}

func checksum(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }

// storePart lets a new archive expire, so that an interrupted publish leaves nothing behind. moveHead makes it stay.
var storePart = redis.NewScript(`
local kept = redis.call('TTL', KEYS[1]) == -1
redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
if not kept then redis.call('EXPIRE', KEYS[1], 600) end
return 1`)

func (c *Cache) upload(ctx context.Context, a *Archive) error {
	for n, part := range slices.Collect(slices.Chunk(a.content, partSize)) {
		if err := storePart.Run(ctx, c.conn, []string{c.archiveKey(a.Entry)}, n, part).Err(); err != nil {
			return c.fault(err)
		}
	}
	return nil
}

func (c *Cache) download(ctx context.Context, e Entry) ([]byte, error) {
	damaged := func(how string) error {
		return fmt.Errorf("version %s at %s %w: %s; publish it again", e.Version, c, ErrFormat, how)
	}
	if e.Bytes < 0 || e.Bytes > maxBytes {
		return nil, damaged("its size is beyond the limit")
	}
	content := make([]byte, 0, e.Bytes)
	for n := 0; n < e.Parts && len(content) <= e.Bytes; n++ {
		part, err := c.conn.HGet(ctx, c.archiveKey(e), strconv.Itoa(n)).Bytes()
		if errors.Is(err, redis.Nil) {
			return nil, damaged(fmt.Sprintf("part %d of %d is missing", n+1, e.Parts))
		} else if err != nil {
			return nil, c.fault(err)
		}
		content = append(content, part...)
	}
	if checksum(content) != e.SHA256 {
		return nil, damaged("its checksum is wrong")
	}
	return content, nil
}

// Load reads a version of the head.
func (c *Cache) Load(ctx context.Context, e Entry) (*refdata.Snapshot, error) {
	content, err := c.download(ctx, e)
	if err != nil {
		return nil, err
	}
	s, err := refdata.ReadArchive(content)
	if err != nil {
		return nil, fmt.Errorf("version %s at %s %w: %w", e.Version, c, ErrFormat, err)
	}
	return s, nil
}

// The names that Open takes beside those of versions.
const (
	Current  = "published"
	Previous = "previous"
)

// Open loads a version by its name, or as Current or Previous.
func (c *Cache) Open(ctx context.Context, name string) (*refdata.Snapshot, error) {
	h, err := c.Head(ctx)
	if err != nil {
		return nil, err
	}
	if len(h.Versions) == 0 {
		return nil, c.errEmpty()
	}
	var held []string
	for i, e := range h.Versions {
		if e.hasName(name) || i == 0 && name == Current || i == 1 && name == Previous {
			return c.Load(ctx, e)
		}
		held = append(held, e.Version)
	}
	return nil, fmt.Errorf("%s holds no version %q, only %v", c, name, held)
}
