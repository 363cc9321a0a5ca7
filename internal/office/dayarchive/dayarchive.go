// Package dayarchive keeps one day of the journal, with the reference data that it cites, in one zip file.
package dayarchive

import (
	"archive/zip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"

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
	create := func(name string) (io.Writer, error) {
		return w.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: day.Day.Day.Start()})
	}
	file, err := create(manifestName)
	if err == nil {
		err = json.NewEncoder(file).Encode(manifest{format, day.Day})
	}
	if err == nil {
		file, err = create(journalName)
	}
	if err != nil {
		return err
	}
	for entry, err := range day.Entries {
		if err == nil {
			_, err = fmt.Fprintf(file, "%s\n", entry)
		}
		if err != nil {
			return err
		}
	}
	for _, version := range day.Day.Refdata {
		content, err := day.Refdata(version)
		if err == nil {
			file, err = create(refdataName(version))
		}
		if err == nil {
			_, err = file.Write(content)
		}
		if err != nil {
			return err
		}
	}
	return w.Close()
}

// Read opens what Write wrote.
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
	return Source{m.Day, entries(r), func(version string) ([]byte, error) { return member(r, refdataName(version)) }}, nil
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
	for text, err := range s.Entries {
		entry := new(limits.Entry)
		if err == nil {
			err = json.Unmarshal(text, entry)
		}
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
