package main

import (
	"errors"
	"os"
	"regexp"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/supply/published"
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

// folder returns the argument, or else --refdata. An empty argument must not reach the folder of TESGATE_REFDATA.
func (v *versions) folder() string {
	if len(v.args) > 0 {
		return v.args[0]
	}
	return v.dir
}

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
