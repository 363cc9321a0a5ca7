package reffile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
)

const (
	// stagedDir holds a complete next version. While it exists, the folder's files may be of two versions.
	stagedDir   = ".next"
	previousDir = ".previous"
)

// Previous returns the folder that holds what dir held before the last Write.
func Previous(dir string) string { return filepath.Join(dir, previousDir) }

// Create returns the writer of one file. It is called for the next file only when the last is complete.
type Create func(name string) (io.Writer, error)

// WriteFiles writes every file of a folder in its plain form. Even an empty file is written, so that it replaces
// one that had rows.
func WriteFiles(create Create, rules *Rules, contracts iter.Seq[*Contract]) error {
	written := formatOf(rules, contracts)
	w, err := create(formatFile)
	if err != nil {
		return err
	}
	if _, err := fmt.Fprintln(w, written); err != nil {
		return err
	}
	for _, f := range ruleFiles {
		w, err := create(f.name + ".csv")
		if err != nil {
			return err
		}
		if err := f.write(w, written, rules); err != nil {
			return err
		}
	}
	w, err = create(contractsFile.name + ".csv")
	if err != nil {
		return err
	}
	return contractsFile.write(w, written, contracts)
}

// Write replaces the files of dir, all or none, and keeps the old ones in Previous(dir).
// If accept is given, it sees the new files in a folder of their own first, and its error leaves dir as it was.
func Write(dir string, data Data, accept func(staged string) error) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	if err := finishWrite(dir); err != nil {
		return err
	}
	draft, err := os.MkdirTemp(dir, ".draft-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(draft) }() // gone already after a success
	if err := writeDraft(draft, &data); err != nil {
		return err
	}
	if accept != nil {
		if err := accept(draft); err != nil {
			return err
		}
	}
	if err := keepPrevious(dir); err != nil {
		return err
	}
	if err := os.Rename(draft, filepath.Join(dir, stagedDir)); err != nil {
		return err
	}
	return finishWrite(dir)
}

func writeDraft(draft string, data *Data) error {
	var files []*os.File
	err := WriteFiles(func(name string) (io.Writer, error) {
		f, err := os.Create(filepath.Join(draft, name))
		if err == nil {
			files = append(files, f)
		}
		return f, err
	}, &data.Rules, each(data.Contracts))
	for _, f := range files {
		err = errors.Join(err, f.Sync(), f.Close())
	}
	return err
}

// dataFiles lists the names in dir that belong to the reference data.
func dataFiles(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	var names []string
	for _, entry := range entries {
		if _, ok := Kind(entry.Name()); ok || entry.Name() == formatFile {
			names = append(names, entry.Name())
		}
	}
	return names, err
}

func keepPrevious(dir string) error {
	names, err := dataFiles(dir)
	if err != nil || len(names) == 0 {
		return err
	}
	draft, err := os.MkdirTemp(dir, ".draft-")
	if err != nil {
		return err
	}
	for _, name := range names {
		err = errors.Join(err, copyFile(filepath.Join(draft, name), filepath.Join(dir, name)))
	}
	if err == nil {
		err = errors.Join(os.Chmod(draft, 0o755), os.RemoveAll(Previous(dir)), os.Rename(draft, Previous(dir)))
	}
	return errors.Join(err, os.RemoveAll(draft))
}

func copyFile(to, from string) error {
	src, err := os.Open(from)
	if err != nil {
		return err
	}
	dst, err := os.Create(to)
	if err != nil {
		return errors.Join(err, src.Close())
	}
	_, err = io.Copy(dst, src)
	return errors.Join(err, dst.Sync(), dst.Close(), src.Close())
}

// finishWrite moves a staged version into place. Repeating it after a crash is safe.
func finishWrite(dir string) error {
	staged := filepath.Join(dir, stagedDir)
	names, err := dataFiles(staged)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	old, listErr := dataFiles(dir)
	if err = errors.Join(err, listErr); err != nil {
		return err
	}
	for _, name := range old {
		// contracts.xlsx or Contracts.csv would stand beside its successor.
		if kind, ok := Kind(name); ok && name != kind+".csv" {
			err = errors.Join(err, os.Remove(filepath.Join(dir, name)))
		}
	}
	for _, name := range names {
		err = errors.Join(err, os.Rename(filepath.Join(staged, name), filepath.Join(dir, name)))
	}
	if err != nil {
		return err
	}
	return os.RemoveAll(staged)
}
