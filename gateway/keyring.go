package gateway

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"time"

	"golang.org/x/time/rate"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/limits"
)

// keysEvery is how often the keys are looked at, so that a revoked one ends everywhere within two seconds.
const keysEvery = 250 * time.Millisecond

// keyring is the keys in force. It is replaced whole.
type keyring map[keys.Digest]keyholder

type keyholder struct {
	key *keys.Key
	// limiter is nil for a key without a rate.
	limiter *rate.Limiter
}

// watchKeys runs once the store is open.
func (g *Gateway) watchKeys() {
	if g.access.local() {
		return
	}
	g.access.revokedInStore = func(key *keys.Key) bool { return g.firm.book.Note(revocationNote(key)) != "" }
	g.access.dropEndedKeys()
	g.duties.start(g.followKeys)
	g.duties.start(g.shareRevocations)
}

// followKeys keeps the keys in force current. It logs each new fault of the file once.
func (g *Gateway) followKeys(ctx context.Context) {
	var logged string
	every(ctx, keysEvery, func() {
		err := g.access.refreshKeys()
		if err != nil && err.Error() != logged {
			g.log.Error().Err(err).Msg("the keys in force stay")
		}
		logged = fmt.Sprint(err)
	})
}

// revocationNote is the store's note of a revoked key, by which it stays revoked on a gateway with an older file.
func revocationNote(key *keys.Key) string { return fmt.Sprintf("revoked key %x", key.Digest[:16]) }

// shareRevocations journals each key that this gateway's file is the first to call revoked.
// It is a duty of its own, so that a store that hangs does not keep a key in force here.
func (g *Gateway) shareRevocations(ctx context.Context) {
	every(ctx, keysEvery, func() {
		g.access.reloading.Lock()
		list := g.access.keys
		g.access.reloading.Unlock()
		for i := range list {
			key := &list[i]
			if key.Revoked.IsZero() || g.access.revokedInStore(key) {
				continue
			}
			err := g.firm.book.RecordEvent(limits.Call{By: "keys", Now: g.clock()}, limits.Event{
				Name: "KEY_REVOKED", Text: "key " + key.Name + " is revoked", Key: revocationNote(key), Value: key.Name,
			})
			if err != nil {
				return // the store's health says why
			}
		}
	})
}

// refreshKeys reads the file only if it has changed.
func (a *access) refreshKeys() error {
	a.reloading.Lock()
	defer a.reloading.Unlock()
	info, err := os.Stat(a.KeysFile)
	if err == nil && os.SameFile(info, a.keysInfo) && info.ModTime().Equal(a.keysInfo.ModTime()) {
		a.dropEndedKeys()
		return nil
	}
	return a.loadKeys()
}

func (a *access) loadKeys() error {
	if a.local() {
		return nil
	}
	defer a.dropEndedKeys()
	info, _ := os.Stat(a.KeysFile) // Load says what is wrong
	list, err := keys.Load(a.KeysFile)
	if err != nil {
		return err
	}
	a.keys = list
	a.keysInfo = info
	before, ring := *a.ring.Load(), keyring{}
	for _, key := range list {
		if a.hasEnded(&key) {
			continue
		}
		holder := keyholder{key: key.Indexed()}
		if perSecond := cmp.Or(key.Rate, a.RateLimit); perSecond > 0 {
			// A reload must not hand out a fresh burst.
			holder.limiter = before[key.Digest].limiter
			if holder.limiter == nil || holder.limiter.Burst() != perSecond {
				holder.limiter = rate.NewLimiter(rate.Limit(perSecond), perSecond)
			}
		}
		ring[key.Digest] = holder
	}
	a.ring.Store(&ring)
	return nil
}

// hasEnded goes by the real time, since a rehearsal's clock must not bring a key back.
func (a *access) hasEnded(key *keys.Key) bool {
	return !key.InForce(time.Now()) || a.revokedInStore != nil && a.revokedInStore(key)
}

func (a *access) dropEndedKeys() {
	ring := maps.Clone(*a.ring.Load())
	maps.DeleteFunc(ring, func(_ keys.Digest, holder keyholder) bool { return a.hasEnded(holder.key) })
	if len(ring) < len(*a.ring.Load()) {
		a.ring.Store(&ring)
	}
}
