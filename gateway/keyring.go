package gateway

import (
	"cmp"
	"crypto/subtle"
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
type keyring map[keys.Digest]*keyholder

type keyholder struct {
	*keys.Key
	// caller says to the book who holds the key.
	caller limits.Call
	// limiter is nil for a key without a rate.
	limiter *rate.Limiter
}

var (
	localCaller = holderOf(keys.Local)
	anonymous   = holderOf(keys.Anonymous)
)

func holderOf(key *keys.Key) *keyholder {
	return &keyholder{Key: key, caller: limits.Call{
		By: key.Name, Risk: key.Is(keys.Risk), Auditor: key.Is(auditors), Covers: key.Covers, MayFace: key.MayFace,
	}}
}

// knownCaller spares a connection that keeps sending one key from having it hashed each time.
type knownCaller struct {
	holder *keyholder
	ring   *keyring
	secret []byte
}

// identify finds who holds the secret.
func (a *access) identify(secret []byte, client *conn) *keyholder {
	if a.local() {
		return localCaller
	}
	ring := a.ring.Load()
	known := &client.known
	if known.ring != ring || subtle.ConstantTimeCompare(known.secret, secret) != 1 {
		holder := cmp.Or((*ring)[keys.DigestOf(secret)], anonymous)
		*known = knownCaller{holder, ring, append(known.secret[:0], secret...)}
	}
	return known.holder
}

// watchKeys keeps the keys in force current, once the store is open. It logs each new fault of the file once.
func (g *Gateway) watchKeys() {
	if g.access.local() {
		return
	}
	g.access.revokedInStore = func(key *keys.Key) bool { return g.book.Note(revocationNote(key)) != "" }
	var logged string
	follow := func() {
		err := g.access.loadKeys(false)
		if err != nil && err.Error() != logged {
			g.log.Error().Err(err).Msg("the keys in force stay")
		}
		logged = fmt.Sprint(err)
	}
	follow()
	g.every(keysEvery, follow)
	g.every(keysEvery, g.shareRevocations)
}

// revocationNote is the store's note of a revoked key, by which it stays revoked on a gateway with an older file.
func revocationNote(key *keys.Key) string { return fmt.Sprintf("revoked key %x", key.Digest[:16]) }

// shareRevocations journals each key that this gateway's file is the first to call revoked.
// It is a duty of its own, so that a store that hangs does not keep a key in force here.
func (g *Gateway) shareRevocations() {
	g.access.reloading.Lock()
	list := g.access.keys
	g.access.reloading.Unlock()
	for _, key := range list {
		if key.Revoked.IsZero() || g.access.revokedInStore(&key) {
			continue
		}
		err := g.book.RecordEvent(limits.Call{By: "keys", Now: g.clock()}, limits.Event{
			Name: "KEY_REVOKED", Text: "key " + key.Name + " is revoked", Key: revocationNote(&key), Value: key.Name,
		})
		if err != nil {
			return // the store's health says why
		}
	}
}

// loadKeys reads the file if it has changed, or anyway. Keys that have ended go even if it cannot be read.
func (a *access) loadKeys(anyway bool) (err error) {
	if a.local() {
		return nil
	}
	a.reloading.Lock()
	defer a.reloading.Unlock()
	ring := maps.Clone(*a.ring.Load())
	info, unknown := os.Stat(a.KeysFile) // Load says what is wrong
	if anyway || unknown != nil || !os.SameFile(info, a.keysInfo) || !info.ModTime().Equal(a.keysInfo.ModTime()) {
		var list []keys.Key
		list, err = keys.Load(a.KeysFile)
		if err == nil {
			a.keys = list
			a.keysInfo = info
			ring = a.ringOf(list, ring)
		}
	}
	maps.DeleteFunc(ring, func(_ keys.Digest, holder *keyholder) bool {
		return !holder.InForce(a.realTime()) || a.revokedInStore != nil && a.revokedInStore(holder.Key)
	})
	// A new ring has every connection hash its key again.
	if !maps.Equal(ring, *a.ring.Load()) {
		a.ring.Store(&ring)
	}
	return err
}

func (a *access) ringOf(list []keys.Key, before keyring) keyring {
	ring := keyring{}
	for _, key := range list {
		holder := holderOf(key.Indexed())
		perSecond := cmp.Or(key.Rate, a.RateLimit)
		// A reload must not hand out a fresh burst.
		if was := before[key.Digest]; was != nil && was.limiter != nil && was.limiter.Burst() == perSecond {
			holder.limiter = was.limiter
		} else if perSecond > 0 {
			holder.limiter = rate.NewLimiter(rate.Limit(perSecond), perSecond)
		}
		ring[key.Digest] = holder
	}
	return ring
}
