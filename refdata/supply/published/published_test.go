package published

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/foldertest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
	"github.com/tesgate/tesgate/trade"
)

var today = trade.NewDate(2026, 12, 15)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got %v, want %q", err, text)
	}
}

func pack(t *testing.T, m foldertest.Market) *Archive {
	s := foldertest.Load(t, m.Folder(t))
	a, err := Pack(s, sanity.Take(s, today))
	must(t, err)
	return a
}

func publish(t *testing.T, c *Cache, a *Archive) Head {
	t.Helper()
	head, _, err := c.Publish(t.Context(), a, func(Head) error { return nil })
	must(t, err)
	return head
}

func wantInForce(t *testing.T, c *Cache, version string) {
	t.Helper()
	s, err := c.Open(t.Context(), Current)
	if must(t, err); s.Version() != version {
		t.Fatalf("%s is in force, want %s", s.Version(), version)
	}
}

func TestRollbackWalksBackThroughWhatIsKept(t *testing.T) {
	t.Parallel()
	c := New(redistest.Start(t, redistest.Options{}).Conn())
	_, _, err := c.Rollback(t.Context(), today, true)
	wantError(t, err, "nothing is published")
	var archives []*Archive
	for i := range Kept + 2 {
		archives = append(archives, pack(t, foldertest.Market{Minimum: i + 1}))
		publish(t, c, archives[i])
	}
	for i, a := range archives {
		if stays := c.conn.TTL(t.Context(), c.archiveKey(a.Entry)).Val() == -1; stays != (i >= 2) {
			t.Errorf("archive %d stays for good: %v", i, stays)
		}
	}
	for i := len(archives) - 2; i >= 2; i-- {
		_, _, err := c.Rollback(t.Context(), today, true)
		must(t, err)
		wantInForce(t, c, archives[i].Version)
	}
	_, _, err = c.Rollback(t.Context(), today, true)
	wantError(t, err, "no version before")
}

func TestClusterHoldsAVersionOfSeveralParts(t *testing.T) {
	t.Parallel()
	c := New(redistest.StartCluster(t, redistest.Options{}).Conn())
	large := pack(t, foldertest.Market{Calls: 120_000})
	if large.Parts < 2 {
		t.Fatalf("%d bytes are one part", large.Bytes)
	}
	publish(t, c, large)
	publish(t, c, pack(t, foldertest.Market{}))
	_, _, err := c.Rollback(t.Context(), today, true)
	must(t, err)
	wantInForce(t, c, large.Version)
}

func TestDamageIsFoundAndMended(t *testing.T) {
	t.Parallel()
	c, a := New(redistest.Start(t, redistest.Options{}).Conn()), pack(t, foldertest.Market{})
	for want, damage := range map[string][]any{
		"checksum is wrong": {"hset", c.archiveKey(a.Entry), 0, "x" + string(a.content[1:])},
		"is missing":        {"del", c.archiveKey(a.Entry)},
	} {
		publish(t, c, a)
		wantInForce(t, c, a.Version)
		must(t, c.conn.Do(t.Context(), damage...).Err())
		_, err := c.Open(t.Context(), Current)
		if wantError(t, err, want); !errors.Is(err, ErrFormat) {
			t.Errorf("%v is no ErrFormat", err)
		}
	}
}

func TestBrokenConnectionNeverHalfPublishes(t *testing.T) {
	t.Parallel()
	server := redistest.Start(t, redistest.Options{})
	proxy := server.Proxy()
	c := New(proxy.Conn())
	archives := []*Archive{pack(t, foldertest.Market{Minimum: 1}), pack(t, foldertest.Market{Minimum: 2}),
		pack(t, foldertest.Market{Minimum: 3})}
	publish(t, c, archives[0])

	proxy.DropReplies(archives[1].SHA256, 2)
	if _, _, err := c.Publish(t.Context(), archives[1], func(Head) error { return nil }); err == nil {
		t.Fatal("a publish whose upload broke succeeded")
	}
	wantInForce(t, c, archives[0].Version)
	if ttl := c.conn.TTL(t.Context(), c.archiveKey(archives[1].Entry)).Val(); ttl <= 0 {
		t.Errorf("what it left behind expires in %v", ttl)
	}

	// The driver sends a command again whose reply is lost. That must not go back two versions.
	publish(t, c, archives[1])
	publish(t, c, archives[2])
	proxy.DropReplies(moveHead.Hash(), 1)
	_, _, err := c.Rollback(t.Context(), today, true)
	if must(t, err); proxy.Dropped() != 3 {
		t.Fatalf("%d replies were lost, want 3", proxy.Dropped())
	}
	wantInForce(t, c, archives[1].Version)
}

func TestRacingPublishersAreEachVettedAgainstTheLast(t *testing.T) {
	t.Parallel()
	c := New(redistest.Start(t, redistest.Options{}).Conn())
	var racers sync.WaitGroup
	errs := make([]error, 4)
	for i := range errs {
		a := pack(t, foldertest.Market{Minimum: i + 1})
		racers.Go(func() {
			_, _, errs[i] = c.Publish(t.Context(), a, func(h Head) error {
				if len(h.Versions) > 0 {
					return sanity.ErrRefused
				}
				return nil
			})
		})
	}
	racers.Wait()
	if lost := slices.DeleteFunc(errs, func(err error) bool { return err == nil }); len(lost) != 3 {
		t.Errorf("of 4 that wanted to be first, these failed: %v", lost)
	}
}

func TestRestoreYieldsToWhatIsNewer(t *testing.T) {
	t.Parallel()
	c := New(redistest.Start(t, redistest.Options{}).Conn())
	older, newer := pack(t, foldertest.Market{Minimum: 1}), pack(t, foldertest.Market{Minimum: 2})
	first, second := publish(t, c, older), publish(t, c, newer)
	must(t, c.conn.FlushAll(t.Context()).Err())
	must(t, c.Restore(t.Context(), older, first.Sequence))
	must(t, c.Restore(t.Context(), newer, second.Sequence))
	must(t, c.Restore(t.Context(), older, first.Sequence))
	wantInForce(t, c, newer.Version)
}

func TestFormat1(t *testing.T) {
	t.Parallel()
	c := New(redistest.Start(t, redistest.Options{}).Conn())
	stored, err := os.ReadFile("testdata/head-1.json")
	must(t, err)
	archive, err := os.ReadFile("testdata/archive-1.zip")
	must(t, err)
	must(t, c.conn.Set(t.Context(), "tesgate:{refdata}:head", stored, 0).Err())
	must(t, c.conn.HSet(t.Context(), "tesgate:{refdata}:archive:"+checksum(archive), "0", archive).Err())
	head, err := c.Head(t.Context())
	must(t, err)
	shortName := head.Current().Version
	s, err := c.Open(t.Context(), shortName)
	must(t, err)
	if !strings.HasPrefix(s.Version(), shortName) || len(s.Version()) != len(shortName)+10 {
		t.Fatalf("%s opens as %s", shortName, s.Version())
	}
	_, err = c.Open(t.Context(), s.Version())
	must(t, err)
	if again, _ := json.Marshal(head); string(again) != strings.TrimSpace(string(stored)) {
		t.Errorf("the head is now written as %s", again)
	}

	head, _, err = c.Offer(t.Context(), s, today, ByOperator)
	must(t, err)
	if len(head.Versions) != 1 || head.Current().Version != s.Version() {
		t.Errorf("published again, the version stands beside its short name: %+v", head.Versions)
	}

	for content, want := range map[string]string{fmt.Sprintf(`{"format":%d,"versions":7}`, format+1): "upgrade tesgate",
		"hello": "damaged"} {
		must(t, c.conn.Set(t.Context(), c.headKey(), content, 0).Err())
		_, _, err := c.Publish(t.Context(), pack(t, foldertest.Market{}), func(Head) error { return nil })
		wantError(t, err, want)
	}
}
