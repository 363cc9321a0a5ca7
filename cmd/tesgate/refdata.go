package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/supply/published"
	"github.com/tesgate/tesgate/refdata/supply/rollback"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
	"github.com/tesgate/tesgate/trade"
)

func refdataCommand() *cobra.Command {
	c := newCommand("refdata", "Build, inspect and publish reference data",
		"refdata show refdata",
		"refdata diff refdata --redis redis://127.0.0.1:6379",
		"refdata publish refdata --redis redis://127.0.0.1:6379")
	c.Long = `Reference data is a folder of CSV files. import and sync fill it; show and diff look it over;
publish hands it to every gateway through Redis; rollback returns to the version before.`
	return c.groups(diffCommand(), importCommand(), publishCommand(), rollbackCommand(), showCommand(), syncCommand())
}

// redisFlags adds --redis and its companions.
func (c *command) redisFlags(s *redisconn.Settings) {
	text := c.flags.StringVar
	text(&s.URL, "redis", "",
		"`URL` of Redis: redis://host:6379, redis+sentinel://a,b/master or redis+cluster://a,b; rediss for TLS")
	text(&s.Prefix, "redis-prefix", redisconn.DefaultPrefix, "`word` that begins every key; give a rehearsal its own")
	text(&s.Password, "redis-password", "",
		"`password`; better set TESGATE_REDIS_PASSWORD, which other users cannot see")
	text(&s.PasswordFile, "redis-password-file", "", "`file` that holds the password")
	text(&s.SentinelUser, "redis-sentinel-user", "", "ACL `user` of the sentinels themselves")
	text(&s.SentinelPassword, "redis-sentinel-password", "", "`password` of the sentinels themselves")
	text(&s.CAFile, "redis-ca", "", "trust Redis's certificate if it is signed by one in this PEM `file`")
	text(&s.TLSNames, "redis-tls-name", "",
		"`names` in Redis's certificates, separated by commas, where they are not the hosts of the URL")
	text(&s.CertFile, "redis-cert", "", "PEM `file` of a client certificate for Redis")
	text(&s.KeyFile, "redis-key", "", "PEM `file` of that certificate's private key")
	c.flags.DurationVar(&s.Timeout, "redis-timeout", redisconn.DefaultTimeout, "longest wait for one answer of Redis")
}

// versions is a command that finds versions: in folders, and in Redis.
type versions struct {
	*command
	dir   string
	today trade.Date
	redis redisconn.Settings
}

func versionsCommand(use, short string, examples ...string) *versions {
	v := &versions{command: newCommand(use, short, examples...), today: trade.DayOf(time.Now())}
	v.flags.StringVar(&v.dir, "refdata", "", "reference data `folder`, in place of the argument")
	v.dateFlag(&v.today, "date", "take this `day` (YYYY-MM-DD) for today")
	v.localeFlags()
	v.redisFlags(&v.redis)
	return v
}

// folder returns the argument, or else --refdata.
func (v *versions) folder() string { return cmp.Or(strings.Join(v.args, ""), v.dir) }

// withCache connects for the length of one job.
func (v *versions) withCache(job func(*published.Cache) error) error {
	if v.redis.URL == "" {
		return errors.New("name Redis with --redis URL, such as redis://127.0.0.1:6379")
	}
	conn, err := redisconn.Open(v.redis)
	if err != nil {
		return err
	}
	return errors.Join(job(published.New(conn)), conn.Close())
}

var versionName = regexp.MustCompile(
	`^(` + published.Current + `|` + published.Previous + `|\d{4}-\d\d-\d\d\.[0-9a-f]+)$`)

// open takes a folder, or else a version in Redis.
func (v *versions) open(name string) (*refdata.Snapshot, error) {
	if _, err := os.Stat(name); err != nil && versionName.MatchString(name) {
		return v.published(name)
	}
	return refdata.LoadWith(name, v.locale)
}

func (v *versions) published(name string) (s *refdata.Snapshot, err error) {
	err = v.withCache(func(c *published.Cache) error {
		s, err = c.Open(v.Context(), name)
		return err
	})
	return s, err
}

// forceHint tells how to override a refusal.
func forceHint(version string, err error) error {
	if errors.Is(err, sanity.ErrRefused) {
		return fmt.Errorf("version %s is %w\nNothing has changed. If it is right, repeat with --force", version, err)
	}
	return err
}

func publishCommand() *cobra.Command {
	v := versionsCommand("publish DIR --redis URL", "Put a folder in force at every gateway",
		"refdata publish refdata --redis redis://127.0.0.1:6379")
	v.Long = `Check a folder whole and store it in Redis as one version. Gateways started with --redis take it without
a restart.

A version is refused, unless forced, if it is over a third smaller than the one in force, loses a third of a rule file,
or takes away today's prices.`
	force := v.flags.Bool("force", false, "publish a version that is far smaller or lacks today's prices")
	return v.runs(cobra.MaximumNArgs(1), func() error {
		sender := published.ByOperator
		if *force {
			sender = published.ByForce
		}
		if v.folder() == "" {
			return errors.New("name the folder to publish")
		}
		return v.withCache(func(c *published.Cache) error { return v.publish(c, sender) })
	})
}

func (v *versions) publish(c *published.Cache, sender published.Sender) error {
	// A wrong address shows at once, not after a long load.
	if _, err := c.Head(v.Context()); err != nil {
		return err
	}
	s, err := refdata.LoadWith(v.folder(), v.locale)
	if err != nil {
		return err
	}
	head, before, err := c.Offer(v.Context(), s, v.today, sender)
	if err != nil {
		return forceHint(s.Version(), err)
	}
	if day := refdata.BusinessDay(v.today); head.Current().On(day).Priced == 0 {
		defer v.note("Warning: it has no settlement price for %s, so that day's trades will be rejected.", day)
	}
	done := fmt.Sprintf("Published %s at %s", s.Version(), c)
	if before == s.Version() {
		done = fmt.Sprintf("%s is in force already at %s", before, c)
	} else if before != "" {
		done += ", in place of " + before
	}
	size := head.Current().Largest()
	return v.say("%s.\nProducts: %d. Contracts: %d. Days: %s.",
		done, size.Products, size.Contracts, listDays(s.Dates()))
}

func rollbackCommand() *cobra.Command {
	v := versionsCommand("rollback (DIR | --redis URL)", "Return to the version before",
		"refdata rollback --redis redis://127.0.0.1:6379", "refdata rollback refdata")
	v.Long = fmt.Sprintf(`Return to the version before.

In Redis, which holds the last %d versions, each rollback goes one further back, and every gateway follows.
A folder returns to what it held before import, sync or settle last wrote it. A second rollback undoes the first.`,
		published.Kept)
	force := v.flags.Bool("force", false, "go back even to a version that lacks today's prices")
	return v.runs(cobra.MaximumNArgs(1), func() error {
		switch flag, err := v.chosenFlag("a folder and --redis URL", "refdata", "redis"); {
		case len(v.args) > 0 && v.typed("redis"):
			return errors.New("roll back the folder or Redis, one at a time")
		case len(v.args) > 0 || flag == "refdata":
			return v.rollBackFolder(v.folder(), *force)
		case err != nil:
			return err
		}
		return v.withCache(func(c *published.Cache) error {
			from, to, err := c.Rollback(v.Context(), v.today, *force)
			if err != nil {
				return forceHint(to.Version, err)
			}
			return v.say("Withdrew %s. %s is in force at %s.", from.Version, to.Version, c)
		})
	})
}

func (v *versions) rollBackFolder(dir string, force bool) error {
	version, err := rollback.Folder(dir, v.locale, v.today, force)
	if err != nil {
		return forceHint(version, err)
	}
	return v.say("%s holds %s again; what it held is in %s.\n"+
		"A gateway takes it on SIGHUP, at its next refresh, or once you publish it.",
		dir, version, reffile.Previous(dir))
}
