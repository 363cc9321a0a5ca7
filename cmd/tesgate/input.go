package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
)

// readInput returns a file of at most so many bytes, or standard input for "-".
func readInput(cmd *cobra.Command, name string, most int64) ([]byte, error) {
	source := cmd.InOrStdin()
	if name != "-" {
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		source = file
	}
	content, err := io.ReadAll(io.LimitReader(source, most+1))
	if int64(len(content)) > most {
		return nil, fmt.Errorf("%s: too large: the limit is %d bytes", name, most)
	}
	return content, err
}
