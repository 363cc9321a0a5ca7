package live

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"runtime/debug"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/supply/published"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
	"github.com/tesgate/tesgate/validate"
)

// retryAfter is the longest wait after a refresh that fails or leaves today without prices.
const retryAfter = 5 * time.Minute

func (d *Data) loadFirst(ctx context.Context) error {
	switch d.Source {
	case FromDemo:
		d.log.Warn().Msg("serving the demo market: its prices are made up. Give --refdata or --redis for real ones")
		d.install(refdata.Demo(), sanity.Census{Demo: true})
		return nil
	case FromRedis:
		if err := d.follow(ctx); err != nil || d.inForce() != "" {
			return err
		}
		if d.Dir == "" {
			d.log.Warn().Msgf("nothing is published at %s; waiting for tesgate refdata publish", d.cache)
			return nil
		}
	}
	err := d.offer(ctx, byHand)
	if d.Sync != nil && isUnfilled(err) {
		d.log.Info().Msgf("%s has no contracts yet; fetching them", d.Dir)
		return d.refresh(ctx)
	}
	return err
}

func isUnfilled(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, reffile.ErrNoContracts)
}

// Reload takes the folder in, or else looks at Redis at once. If it fails, the version in force stays.
// Force overrides the comparison with that version, never a fault in the files.
func (d *Data) Reload(ctx context.Context, force bool) (err error) {
	switch {
	case d.Dir != "" && force:
		err = d.offer(ctx, forced)
	case d.Dir != "":
		err = d.offer(ctx, byHand)
	case d.Source == FromRedis:
		return d.follow(ctx)
	}
	d.offerErr.set(err)
	return err
}

// keepRefreshing does not wait for the schedule if today's prices are missing and can be fetched.
func (d *Data) keepRefreshing(ctx context.Context, after schedule) {
	next := after(d.clock())
	if d.Sync != nil && d.Status().Stale {
		next = d.clock()
	}
	// The clock is asked again and again, since a sleep does not follow one that is set or suspended.
	d.poll(ctx, func(ctx context.Context) {
		if d.clock().Before(next) {
			return
		}
		err := d.refresh(ctx)
		next = after(d.clock())
		if retry := d.clock().Add(retryAfter); (err != nil || d.Status().Stale) && retry.Before(next) {
			next = retry
		}
		if ctx.Err() == nil && d.offerErr.set(err) && err != nil {
			d.log.Error().Err(err).Str("refdata", d.inForce()).Time("next", next).
				Msg("the refresh failed; the version in force stays")
		}
	})
}

// refresh reads the folder even if the sync fails: an import may have brought what the API did not.
func (d *Data) refresh(ctx context.Context) error {
	var err error
	if d.Sync != nil {
		err = d.Sync(ctx)
		if err != nil {
			err = fmt.Errorf("sync: %w", err)
		}
	}
	if ctx.Err() != nil || err != nil && d.inForce() == "" {
		return err
	}
	return errors.Join(err, d.offer(ctx, scheduled))
}

// occasion is why a folder is read.
type occasion int

const (
	scheduled occasion = iota
	byHand
	forced
)

// offer loads the folder and puts it in force, here or through Redis.
func (d *Data) offer(ctx context.Context, why occasion) error {
	d.loading.Lock()
	defer d.loading.Unlock()
	// An unchanged folder is not worth a load, and must not undo what someone has published since.
	files, unreadable := reffile.Fingerprint(d.Dir) // of which a load will say more
	unchanged := unreadable == nil && bytes.Equal(files, d.offered.files)
	if unchanged && why == scheduled {
		return nil
	}
	var s *refdata.Snapshot
	if unchanged && d.inForce() == d.offered.version {
		if d.Source == FromFolder {
			return nil
		}
		s = d.version.Load().snapshot
	} else {
		defer d.makeRoom()()
		var err error
		s, err = refdata.LoadWith(d.Dir, d.Locale)
		if isUnfilled(err) && d.Source == FromRedis && d.Sync == nil && d.offered.version == "" {
			return nil // there is nothing to publish until someone fills the folder
		}
		if err != nil {
			return err
		}
	}
	census, err := d.admit(ctx, s, why)
	if errors.Is(err, sanity.ErrRefused) {
		const message = "version %s in %s is %w. To take it, POST /v1/refdata/reload?force=true"
		return fmt.Errorf(message, s.Version(), d.Dir, err)
	} else if err != nil {
		return err
	}
	d.offered.files = files
	d.offered.version = s.Version()
	d.install(s, census)
	return nil
}

// admit holds a version against the one in force, and publishes it if the gateway follows Redis.
func (d *Data) admit(ctx context.Context, s *refdata.Snapshot, why occasion) (sanity.Census, error) {
	today := d.today()
	if d.Source == FromRedis {
		sender := published.ByGateway
		if why == forced {
			sender = published.ByForce
		}
		head, _, err := d.cache.Offer(ctx, s, today, sender)
		if err == nil {
			d.sequence = head.Sequence
		}
		return head.Current().Census, err
	}
	census := sanity.Take(s, today)
	inForce := d.version.Load()
	if why == forced || inForce == nil {
		return census, nil
	}
	return census, sanity.Check(sanity.Take(inForce.snapshot, today), census, today)
}

// follow takes the version in force in Redis, which its publisher has checked. It logs each new fault once.
func (d *Data) follow(ctx context.Context) error {
	d.loading.Lock()
	defer d.loading.Unlock()
	err := d.catchUp(ctx)
	switch {
	case errors.Is(err, published.ErrFormat):
		d.redisErr.set(nil)
		if d.publishedErr.set(err) && d.inForce() != "" {
			d.log.Error().Err(err).Str("refdata", d.inForce()).
				Msg("the published version is refused; the one in force stays")
		}
	case err == nil:
		d.publishedErr.set(nil)
		fallthrough
	default:
		d.redisErr.set(err)
	}
	return err
}

func (d *Data) catchUp(ctx context.Context) error {
	head, err := d.cache.Head(ctx)
	switch {
	case err != nil || head.Sequence == d.sequence:
		return err
	case head.Sequence < d.sequence:
		return d.restore(ctx)
	case head.Sequence == d.unreadable:
		return d.publishedErr.get()
	}
	if entry := head.Current(); entry.Version != d.inForce() {
		defer d.makeRoom()()
		s, err := d.cache.Load(ctx, entry)
		if errors.Is(err, published.ErrFormat) {
			d.unreadable = head.Sequence
		}
		if err != nil {
			return err
		}
		d.install(s, sanity.Take(s, d.today()))
	}
	d.sequence = head.Sequence
	return nil
}

// restore runs when Redis has come back empty or from an older copy: following it would be a rollback.
func (d *Data) restore(ctx context.Context) error {
	s := d.version.Load().snapshot
	archive, err := published.Pack(s, sanity.Take(s, d.today()))
	if err == nil {
		err = d.cache.Restore(ctx, archive, d.sequence)
	}
	if err == nil {
		d.log.Warn().Str("refdata", s.Version()).Msg("Redis had lost the version in force; it is restored")
	}
	return err
}

// makeRoom is called before a version is loaded beside the one in force, and its result afterwards.
// The bounds that checks have worked out can outweigh a snapshot, and the swap would discard them anyway.
func (d *Data) makeRoom() (tidy func()) {
	if v := d.version.Load(); v != nil {
		v.validator.Store(validate.New(v.snapshot))
		debug.FreeOSMemory()
	}
	// The collector alone takes minutes to hand back a replaced or refused version.
	return debug.FreeOSMemory
}
