package store

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	bolt "go.etcd.io/bbolt"
)

// inspect walks the pages of a file before bbolt does. bbolt trusts them: a wrong offset faults on a goroutine of its
// own, and a page that points to itself takes all memory.
func inspect(path string) error {
	file, err := os.Open(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	if err != nil {
		return fmt.Errorf("cannot open %s as a state file: %w", path, err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil || info.Size() == 0 {
		return err
	}
	db, err := openDatabase(path, &bolt.Options{ReadOnly: true})
	if err != nil {
		return err
	}
	defer db.Close()
	return db.View(func(tx *bolt.Tx) error {
		if tx.Size() > info.Size() {
			return damaged(path, fmt.Sprintf("it is cut short, at %d of %d bytes", info.Size(), tx.Size()))
		}
		size := uint64(db.Info().PageSize)
		w := pageWalk{file: file, pageSize: size, reached: make([]bool, uint64(tx.Size())/size)}
		if err := w.page(uint64(tx.Cursor().Bucket().Root()), nil, nil); err != nil {
			return damaged(path, err)
		}
		return nil
	})
}

// The layout of bbolt's file format 2, in the machine's byte order.
const (
	// A page begins with its number (8 bytes), its kind (2), its count of elements (2) and of further pages (4).
	pageHeader = 16
	branchPage = 1
	leafPage   = 2
	metaPages  = 2
	// A branch's element is its name's offset (4) and length (4), and the page below (8). A leaf's is its flags (4),
	// its name's offset (4) and length (4), and its value's length (4).
	elementBytes = 16
	bucketFlag   = 1
	// A bucket's value is its root page (8) and a sequence (8). With no root page, a leaf follows.
	bucketHeader = 16
)

var native = binary.NativeEndian

// pageWalk runs under guard, so an offset beyond its page or the file ends it as damage.
type pageWalk struct {
	file     io.ReaderAt
	pageSize uint64
	reached  []bool
}

// page reads one with those that continue it, each of which may be reached once.
// Its names must lie from one on, and below another unless that is nil.
func (w *pageWalk) page(number uint64, from, below []byte) error {
	header := make([]byte, pageHeader)
	_, err := w.file.ReadAt(header, int64(number*w.pageSize))
	own := w.reached[number : number+1+uint64(native.Uint32(header[12:]))]
	if number < metaPages || native.Uint64(header) != number || slices.Contains(own, true) {
		return cmp.Or(err, fmt.Errorf("page %d has a wrong header, or is used twice", number))
	}
	for i := range own {
		own[i] = true
	}
	page := make([]byte, uint64(len(own))*w.pageSize)
	if _, err := w.file.ReadAt(page, int64(number*w.pageSize)); err != nil {
		return err
	}
	return w.rows(page, from, below)
}

// rows goes from the last to the first, so that each name bounds the one before it.
func (w *pageWalk) rows(page, from, below []byte) (err error) {
	kind := native.Uint16(page[8:])
	count := int(native.Uint16(page[10:]))
	if kind != leafPage && (kind != branchPage || count == 0) {
		return errors.New("a page is no page of rows")
	}
	for i := count - 1; i >= 0 && err == nil; i-- {
		element := slices.Clip(page[pageHeader+i*elementBytes:])
		word := func(place int) uint64 { return uint64(native.Uint32(element[4*place:])) }
		offset, nameBytes, valueBytes := word(0), word(1), uint64(0)
		if kind == leafPage {
			offset, nameBytes, valueBytes = word(1), word(2), word(3)
		}
		name := element[offset:][:nameBytes]
		value := slices.Clip(element[offset+nameBytes:][:valueBytes])
		inOrder := bytes.Compare(name, from) >= 0 && (below == nil || bytes.Compare(name, below) < 0)
		switch {
		case offset < elementBytes || nameBytes == 0 || !inOrder:
			err = errors.New("the rows of a page are out of order")
		case kind == branchPage:
			err = w.page(native.Uint64(element[8:]), name, below)
		case word(0)&bucketFlag == 0:
		case native.Uint64(value[:bucketHeader]) == 0:
			err = w.rows(value[bucketHeader:], nil, nil)
		default:
			err = w.page(native.Uint64(value), nil, nil)
		}
		below = name
	}
	return err
}
