package refdata

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// demoMarker stands in the archive of the demo market, whose contracts are in the program, not in files.
const demoMarker = "demo.txt"

// WriteArchive writes the version as a zip of a folder's files. Unpacked, it loads as the same version.
func (s *Snapshot) WriteArchive(w io.Writer) error {
	archive := zip.NewWriter(w)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		return flate.NewWriter(w, flate.BestSpeed)
	})
	err := reffile.WriteFiles(archive.Create, &s.own, func(yield func(*reffile.Contract) bool) {
		var c reffile.Contract
		for l, i := range s.contracts {
			c = l.contract(&l.rows[i])
			if !yield(&c) {
				return
			}
		}
	})
	if err == nil && s.generated {
		_, err = archive.Create(demoMarker)
	}
	return errors.Join(err, archive.Close())
}

// ReadArchive reads what WriteArchive wrote.
func ReadArchive(data []byte) (*Snapshot, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, fmt.Errorf("reference data archive: %w", err)
	}
	if _, err := fs.Stat(archive, demoMarker); err == nil {
		return Demo(), nil
	}
	source, err := reffile.OpenFS("archive", archive, table.Options{Decimal: "point"})
	if err != nil {
		return nil, err
	}
	return read(source)
}

const digestBytes = 8

// digest names the content, however its files were saved. Stored versions are known by it, so it must stay as it is:
// cells count with their headers and only when filled, which leaves room for new columns.
func (s *Snapshot) digest() string {
	hash := sha256.New()
	s.own.Digest(hash)
	var b []byte
	put := func(values ...int64) {
		for _, v := range values {
			b = binary.AppendVarint(b, v)
		}
	}
	for l, i := range s.contracts {
		b = b[:0]
		if i == 0 {
			b = append(b, l.product...)
			put(int64(l.date), int64(l.expiry), int64(l.lastTradingDay), int64(l.index), int64(len(l.rows)))
			if l.expirationDate != 0 {
				b = append(b, "expiration_date="...)
				put(int64(l.expirationDate))
			}
		}
		r := &l.rows[i]
		put(int64(r.strike), int64(r.settlement), int64(r.underlying), int64(r.margin), int64(r.isin), int64(r.delta),
			int64(r.right), int64(r.version), int64(r.flags), int64(min(r.extra, 1)))
		if e := l.extraOf(r); r.extra != 0 {
			put(int64(e.volatility), int64(e.pointValue))
			for _, p := range [...]trade.NullPrice{e.dayHigh, e.dayLow, e.syntheticHigh, e.syntheticLow} {
				b = append(b, ';')
				if p.Valid {
					b = p.Price.Append(b)
				}
			}
		}
		if r.instrumentID != 0 {
			b = append(b, "instrument_id="...)
			put(int64(r.instrumentID))
		}
		hash.Write(b)
	}
	return fmt.Sprintf("%s.%x", s.dates[len(s.dates)-1], hash.Sum(nil)[:digestBytes])
}
