package reffile

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// Fingerprint changes with any byte of the folder's files. Beside an error it is that of what could be read.
func Fingerprint(dir string) ([]byte, error) {
	hash := sha256.New()
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if _, ours := Kind(entry.Name()); ours {
			err = errors.Join(err, writeNamed(hash, filepath.Join(dir, entry.Name())))
		}
	}
	return hash.Sum(nil), err
}

func writeNamed(w io.Writer, path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	size, err := io.Copy(w, f)
	_, nameErr := fmt.Fprintln(w, filepath.Base(path), size)
	return errors.Join(err, nameErr, f.Close())
}
