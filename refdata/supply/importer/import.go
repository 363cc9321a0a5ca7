package importer

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/supply/eurexapi"
	"github.com/tesgate/tesgate/trade"
)

// DefaultKeepDays is today and tomorrow, or yesterday and today.
const DefaultKeepDays = 2

// Options are the settings of Import and Sync.
type Options struct {
	// Today is never pruned, and tells an old file from a current one.
	Today trade.Date
	// AsOf is the day from which files hold that have no date inside. Without it their names say.
	AsOf trade.Date
	// KeepDays is how many business days of contracts stay; 0 is DefaultKeepDays.
	KeepDays int
	// Force takes a result that is far smaller than the last.
	Force bool
	// Spellings maps a word of the API that tesgate does not know to one that it does.
	Spellings map[string]string
	Table     table.Options
	// Meter may be nil.
	Meter *progress.Meter
}

// foreign is the error of a file that is known, but no reference data.
type foreign string

func (f foreign) Error() string { return string(f) }

// reading gathers the batches of one import.
type reading struct {
	Options
	batches []*batch
	foreign []string
	// answers joins the saved answers of all files, since the API's tables refer to each other.
	answers eurexapi.Answers
}

// Import merges the files into the folder dir, all or none of them.
func Import(ctx context.Context, paths []string, dir string, o Options) (*Report, error) {
	defer o.Meter.Clear()
	r := &reading{Options: o}
	for _, path := range paths {
		if err := errors.Join(ctx.Err(), r.path(path)); err != nil {
			return nil, err
		}
	}
	if err := r.answers.Complete(); err != nil {
		return nil, err
	}
	r.foreign = append(r.foreign, unjoined(&r.answers)...)
	r.batches = append(r.batches, fromAnswers(&r.answers, o.Spellings)...)
	if len(r.batches) == 0 {
		return nil, errors.New(strings.Join(append(r.foreign, "there is no reference data to import"), "\n"))
	}
	return r.update(ctx, dir, nil)
}

func (r *reading) path(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return r.folder(path)
	}
	u := unpacker{room: MaxBytes, use: func(in input) error {
		r.Meter.Start("reading "+filepath.Base(in.name), in.Size())
		err := r.input(in)
		if what, ok := errors.AsType[foreign](err); ok {
			r.foreign, err = append(r.foreign, in.name+" "+string(what)), nil
		}
		return err
	}}
	return u.file(path)
}

func (r *reading) folder(dir string) error {
	opened, err := reffile.Open(dir, r.Table)
	if err != nil {
		return err
	}
	defer opened.Close()
	data, err := opened.Data()
	if err != nil {
		return err
	}
	b := &batch{name: dir, kind: "a reference data folder"}
	if r.own(b, data) == 0 {
		return fmt.Errorf("%s is a folder without contracts.csv, products.csv or the like; name the files in it", dir)
	}
	r.batches = append(r.batches, b)
	return nil
}

func (r *reading) input(in input) error {
	head, _ := io.ReadAll(table.Decode(bytes.NewReader(in.head()))) // the head may end inside a character
	head = bytes.TrimSpace(head)
	b := &batch{name: in.name, when: whenNamed(in.name)}
	if r.AsOf != 0 {
		b.when = when{day: r.AsOf}
	}
	var err error
	switch {
	case bytes.HasPrefix(head, []byte("P;")):
		err = readSettlementFile(b, in, r.Meter)
	case bytes.HasPrefix(head, []byte("{")) || bytes.HasPrefix(head, []byte("[{")):
		return r.json(in, head)
	default:
		err = r.table(b, in)
	}
	if err == nil {
		r.batches = append(r.batches, b)
	}
	return err
}

func (r *reading) json(in input, head []byte) error {
	switch {
	case bytes.Contains(head, []byte(`"posttrade"`)):
		return foreign("is a post-trade file of Deutsche Börse: " +
			"`tesgate feed` takes it for the day's range, and `tesgate settle` for settlement prices")
	case bytes.Contains(head, []byte(`"quantity"`)):
		return errBlotter
	}
	unused, err := r.answers.ReadSaved(table.Decode(in.fromStart()))
	if err != nil {
		return fmt.Errorf("%s %w", in.name, err)
	}
	for _, name := range unused {
		r.foreign = append(r.foreign, fmt.Sprintf("%s holds the table %.40q, which no rule needs", in.name, name))
	}
	return nil
}

// own takes rows of the folder's own layout, gives those without a source the file's name, and counts them.
func (r *reading) own(b *batch, data reffile.Data) int {
	source := clip(filepath.Base(b.name))
	dated := origins(&data.Rules)
	for _, origin := range dated {
		origin.Source = cmp.Or(origin.Source, source)
		if origin.ValidFrom == 0 && (origin.ValidTo == 0 || origin.ValidTo >= r.AsOf) {
			origin.ValidFrom = r.AsOf
		}
	}
	for i := range data.Holidays {
		data.Holidays[i].Source = cmp.Or(data.Holidays[i].Source, source)
	}
	rules := len(dated) + len(data.Holidays) + len(data.Aliases) + len(data.Strategies)
	var took []string
	if len(data.Contracts) > 0 {
		took = append(took, count(len(data.Contracts), "contract"))
	}
	if rules > 0 || took == nil {
		took = append(took, count(rules, "rule"))
	}
	b.own, b.took = &data, strings.Join(took, " and ")
	return rules + len(data.Contracts)
}

// origins returns the origin of every dated rule.
func origins(r *reffile.Rules) []*reffile.Origin {
	return slices.Concat(originsOf(r.Products), originsOf(r.Defaults), originsOf(r.Profiles),
		originsOf(r.AddOns), originsOf(r.Parameters), originsOf(r.VolaPairs))
}

func originsOf[R any, P reffile.Dated[R]](rows []R) (all []*reffile.Origin) {
	for i := range rows {
		all = append(all, P(&rows[i]).Dating())
	}
	return all
}

// clip makes text from outside fit a cell of the folder, in the form in which it reads back.
func clip(s string) string {
	return progress.Printable(strings.Join(strings.Fields(fmt.Sprintf("%.100s", s)), " "))
}
