// Package dayarchive keeps one day of the journal, with the reference data that it cites, in one zip file.
package dayarchive

import (
	"archive/zip"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
)

const (
	format       = 1
	manifestName = "manifest.json"
	journalName  = "journal.jsonl"
	// maxRefdata bounds what one member of a damaged file can unpack to.
	maxRefdata = 1 << 30
)

type manifest struct {
	Format int `json:"format"`
	limits.Day
	// Members holds the SHA-256 of each other member. The first release wrote none.
	Members map[string]string `json:"members,omitempty"`
}

func refdataName(version string) string { return "refdata/" + version + ".zip" }

// Source is a day of the journal: at a gateway, or in an archive.
type Source struct {
	Day limits.Day
	// Entries are JSON, in their order.
	Entries iter.Seq2[json.RawMessage, error]
	Refdata func(version string) ([]byte, error)
}

// Write writes the whole day.
func Write(out io.Writer, day Source) error {
	w := zip.NewWriter(out)
	m := manifest{format, day.Day, map[string]string{}}
	add := func(name string, write func(io.Writer) error) error {
		file, err := w.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: day.Day.Day.Start()})
		if err != nil {
			return err
		}
		sum := sha256.New()
		err = write(io.MultiWriter(file, sum))
		m.Members[name] = hex.EncodeToString(sum.Sum(nil))
		return err
	}
	if err := add(journalName, func(w io.Writer) error { return WriteLines(w, day.Entries) }); err != nil {
		return err
	}
	for _, version := range day.Day.Refdata {
		content, err := day.Refdata(version)
		if err != nil {
			return err
		}
		err = add(refdataName(version), func(w io.Writer) error {
			_, err := w.Write(content)
			return err
		})
		if err != nil {
			return err
		}
	}
	if err := add(manifestName, func(w io.Writer) error { return json.NewEncoder(w).Encode(m) }); err != nil {
		return err
	}
	return w.Close()
}

// WriteLines writes entries as JSON Lines.
func WriteLines(w io.Writer, entries iter.Seq2[json.RawMessage, error]) error {
	for entry, err := range entries {
		if err == nil {
			_, err = fmt.Fprintf(w, "%s\n", entry)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Read opens what Write wrote, unless a member is not as the manifest says.
func Read(src io.ReaderAt, size int64) (Source, error) {
	r, err := zip.NewReader(src, size)
	if err != nil {
		return Source{}, fmt.Errorf("it is no archive of the journal: %w", err)
	}
	var m manifest
	text, err := member(r, manifestName)
	if err == nil {
		err = json.Unmarshal(text, &m)
	}
	switch {
	case m.Format > format:
		return Source{}, fmt.Errorf("the archive has format %d, and this tesgate reads up to %d", m.Format, format)
	case err != nil || m.Format < 1:
		return Source{}, errors.New("it is no archive of the journal: " + manifestName + " is missing or damaged")
	}
	if err := m.checkMembers(r); err != nil {
		return Source{}, err
	}
	refdata := func(version string) ([]byte, error) { return member(r, refdataName(version)) }
	return Source{m.Day, entries(r), refdata}, nil
}

// ErrChanged says that an archive is not the one that was written.
var ErrChanged = errors.New("was changed after it was archived")

func (m *manifest) checkMembers(r *zip.Reader) error {
	for name, want := range m.Members {
		file, err := r.Open(name)
		if err != nil {
			return fmt.Errorf("it %w: %s is missing", ErrChanged, name)
		}
		got, err := digest(file)
		if errors.Join(err, file.Close()) != nil || got != want {
			return fmt.Errorf("%s %w", name, ErrChanged)
		}
	}
	return nil
}

func digest(r io.Reader) (string, error) {
	sum := sha256.New()
	_, err := io.Copy(sum, r)
	return hex.EncodeToString(sum.Sum(nil)), err
}

func member(r *zip.Reader, name string) ([]byte, error) {
	file, err := r.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, maxRefdata+1))
	if len(content) > maxRefdata {
		return nil, fmt.Errorf("%s is too large", name)
	}
	return content, err
}

func entries(r *zip.Reader) iter.Seq2[json.RawMessage, error] {
	return func(yield func(json.RawMessage, error) bool) {
		file, err := r.Open(journalName)
		if err != nil {
			yield(nil, err)
			return
		}
		defer file.Close()
		for lines := json.NewDecoder(file); ; {
			var entry json.RawMessage
			if err := lines.Decode(&entry); errors.Is(err, io.EOF) || !yield(entry, err) || err != nil {
				return
			}
		}
	}
}

// Decoded yields the entries, and an error unless they are all of the day's, in order.
func (s Source) Decoded(yield func(*limits.Entry, error) bool) {
	next := limits.Place{Day: s.Day.Day, Number: 1}
	for entry, err := range daybook.Decode(s.Entries) {
		if err == nil && entry.Place != next {
			err = fmt.Errorf("entry %s is missing", next)
		}
		if !yield(entry, err) || err != nil {
			return
		}
		next.Number++
	}
	if next.Number <= s.Day.Entries {
		yield(nil, fmt.Errorf("entry %s is missing", next))
	}
}

// Verify reads everything.
func (s Source) Verify() error {
	for _, err := range s.Decoded {
		if err != nil {
			return err
		}
	}
	for _, version := range s.Day.Refdata {
		if _, err := s.Refdata(version); err != nil {
			return err
		}
	}
	return nil
}
