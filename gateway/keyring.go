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

// followKeys keeps the keys in force current. It logs each new fault of the file once.
func (g *Gateway) followKeys(ctx context.Context) {
	var logged string
	for tick := time.Tick(keysEvery); !g.access.local(); {
		select {
		case <-ctx.Done():
			return
		case <-tick:
		}
		err := g.access.refreshKeys()
		if err != nil && err.Error() != logged {
			g.log.Error().Err(err).Msg("the keys in force stay")
		}
		logged = fmt.Sprint(err)
	}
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
func (a *access) hasEnded(key *keys.Key) bool { return !key.InForce(time.Now()) }

func (a *access) dropEndedKeys() {
	ring := maps.Clone(*a.ring.Load())
	maps.DeleteFunc(ring, func(_ keys.Digest, holder keyholder) bool { return a.hasEnded(holder.key) })
	if len(ring) < len(*a.ring.Load()) {
		a.ring.Store(&ring)
	}
}
