package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// readInput returns the file that the argument names, of at most so many bytes, or standard input for "-".
func (c *command) readInput(most int64) ([]byte, error) {
	source := c.InOrStdin()
	if c.args[0] != "-" {
		file, err := os.Open(c.args[0])
		if err != nil {
			return nil, err
		}
		defer file.Close()
		source = file
	}
	content, err := io.ReadAll(io.LimitReader(source, most+1))
	if int64(len(content)) > most {
		return nil, fmt.Errorf("%s: too large: the limit is %d bytes", c.args[0], most)
	}
	return content, err
}

// extension returns that of a file's name in lower case, without its dot.
func extension(name string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(name), "."))
}

func sameFile(a, b string) bool {
	one, err := os.Stat(a)
	other, otherErr := os.Stat(b)
	return err == nil && otherErr == nil && os.SameFile(one, other)
}
