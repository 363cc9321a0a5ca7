package reffile

import (
	"bytes"
	"io"

	"github.com/tesgate/tesgate/trade"
)

// Scan streams rows of contracts.csv, as Source.Contracts does.
type Scan func(use func(row *Contract, line int) *CellError) error

// ByProduct divides contracts.csv without reading its cells. It is right only for a file that tesgate wrote,
// in which a row is one line and the product is its second cell.
func (s *Source) ByProduct() (map[trade.ProductCode]Scan, error) {
	f, ok := s.files[contractsFile.name]
	if !ok {
		return nil, ErrNoContracts
	}
	size, err := f.Seek(0, io.SeekEnd)
	if err == nil {
		_, err = f.Seek(0, io.SeekStart)
	}
	text := make([]byte, min(size, maxFileBytes))
	if err == nil {
		_, err = io.ReadFull(f, text)
	}
	if err != nil {
		return nil, err
	}
	header := text[:bytes.IndexByte(text, '\n')+1]
	runs := map[trade.ProductCode][][]byte{}
	for rest := text[len(header):]; len(rest) > 0; {
		product, length := firstRun(rest)
		runs[product] = append(runs[product], rest[:length])
		rest = rest[length:]
	}
	scans := make(map[trade.ProductCode]Scan, len(runs))
	for product, own := range runs {
		scans[product] = func(use func(*Contract, int) *CellError) error {
			file := bytes.Join(append([][]byte{header}, own...), nil)
			return contractsFile.scan(namedFile{s.ContractsName(), bytes.NewReader(file)}, s.limited(MaxContracts), use)
		}
	}
	return scans, nil
}

// firstRun measures the lines at the start of text that share their day and product.
func firstRun(text []byte) (product trade.ProductCode, length int) {
	var prefix []byte
	for line := range bytes.Lines(text) {
		if prefix == nil {
			day, rest, _ := bytes.Cut(line, []byte(","))
			code, _, _ := bytes.Cut(rest, []byte(","))
			product = trade.ProductCode(code)
			prefix = line[:min(len(day)+len(code)+2, len(line))]
		}
		if !bytes.HasPrefix(line, prefix) {
			break
		}
		length += len(line)
	}
	return product, length
}
