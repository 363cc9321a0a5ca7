package importer

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/table"
)

const (
	// MaxBytes bounds a file, and all that an archive holds once unpacked. It is over ten times Eurex's market.
	MaxBytes   = 1 << 30
	maxEntries = 100
	maxNesting = 2
)

var errTooLarge = fmt.Errorf("is larger than %d MB unpacked, which is the limit", MaxBytes>>20)

// input is one plain file.
type input struct {
	name string
	*io.SectionReader
	// A table has its header row, once that is found, and the options by which it is read.
	header  []string
	options table.Options
}

func (in input) head() []byte {
	head := make([]byte, 4096)
	n, _ := in.ReadAt(head, 0) // a fault shows again when the file is read
	return head[:n]
}

// fromStart returns a reader of its own.
func (in input) fromStart() *io.SectionReader { return io.NewSectionReader(in, 0, in.Size()) }

// unpacker hands use each plain file in a file, a gzip or a zip.
type unpacker struct {
	use func(input) error
	// room is how many more bytes may be unpacked.
	room int64
}

func (u *unpacker) file(name string) error {
	f, err := os.Open(name)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }()
	info, err := f.Stat()
	switch {
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return u.spool(name, f, 0)
	case info.Size() > u.room:
		return fmt.Errorf("%s %w", name, errTooLarge)
	}
	return u.input(input{name: name, SectionReader: io.NewSectionReader(f, 0, info.Size())}, 0)
}

func (u *unpacker) input(in input, depth int) error {
	head := in.head()
	gzipped, zipped := bytes.HasPrefix(head, []byte("\x1f\x8b")), bytes.HasPrefix(head, []byte("PK\x03\x04"))
	switch {
	case !gzipped && !zipped:
		return u.use(in)
	case depth > maxNesting:
		return fmt.Errorf("%s is packed more than %d times over", in.name, maxNesting)
	case zipped:
		return u.zip(in, depth)
	}
	plain, err := gzip.NewReader(in.fromStart())
	if err != nil {
		return fmt.Errorf("%s is cut short or damaged: %w", in.name, err)
	}
	return u.spool(in.name, plain, depth+1)
}

func (u *unpacker) zip(in input, depth int) error {
	archive, err := zip.NewReader(in, in.Size())
	if err != nil {
		return fmt.Errorf("%s is cut short or damaged: %w", in.name, err)
	}
	if slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == "[Content_Types].xml" }) {
		return u.use(in) // a workbook
	}
	entries := slices.DeleteFunc(archive.File, func(f *zip.File) bool {
		name := path.Base(f.Name)
		return f.FileInfo().IsDir() || strings.HasPrefix(name, ".") || name == "format.txt"
	})
	if len(entries) == 0 || len(entries) > maxEntries {
		return fmt.Errorf("%s holds %d files; it must hold 1 to %d", in.name, len(entries), maxEntries)
	}
	for _, entry := range entries {
		name := filepath.Join(in.name, path.Base(entry.Name))
		if entry.UncompressedSize64 > uint64(u.room) {
			return fmt.Errorf("%s %w", name, errTooLarge)
		}
		plain, err := entry.Open()
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if err := errors.Join(u.spool(name, plain, depth+1), plain.Close()); err != nil {
			return err
		}
	}
	return nil
}

// spool copies a stream to disk, since a table is read more than once.
func (u *unpacker) spool(name string, src io.Reader, depth int) error {
	f, err := os.CreateTemp("", "tesgate-import-")
	if err != nil {
		return err
	}
	defer func() { _, _ = f.Close(), os.Remove(f.Name()) }()
	size, err := io.Copy(f, io.LimitReader(src, u.room+1))
	if _, ours := errors.AsType[*os.PathError](err); ours {
		return fmt.Errorf("unpacking %s: %w", name, err)
	} else if err != nil {
		return fmt.Errorf("%s is cut short or damaged: %w", name, err)
	}
	u.room -= size
	if u.room < 0 {
		return fmt.Errorf("%s %w", name, errTooLarge)
	}
	return u.input(input{name: name, SectionReader: io.NewSectionReader(f, 0, size)}, depth)
}
