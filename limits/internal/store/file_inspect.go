package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"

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
	return guard(path, func() error {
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
			if err := w.page(uint64(tx.Cursor().Bucket().Root()), nameRange{}); err != nil {
				return damaged(path, err)
			}
			return nil
		})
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

type pageWalk struct {
	file     io.ReaderAt
	pageSize uint64
	reached  []bool
}

// nameRange is the names that a page may hold: from the first on, and below the second unless that is nil.
type nameRange struct{ from, below []byte }

func (w *pageWalk) page(number uint64, names nameRange) error {
	text, err := w.read(number)
	if err != nil {
		return fmt.Errorf("page %d %w", number, err)
	}
	return w.elements(number, text, names)
}

// read returns a page with those that continue it, each of which may be reached once.
func (w *pageWalk) read(number uint64) ([]byte, error) {
	pages := uint64(len(w.reached))
	if number < metaPages || number >= pages {
		return nil, errors.New("is not in the file")
	}
	var header [pageHeader]byte
	if _, err := w.file.ReadAt(header[:], int64(number*w.pageSize)); err != nil {
		return nil, fmt.Errorf("cannot be read: %w", err)
	}
	end := number + 1 + uint64(native.Uint32(header[12:]))
	if native.Uint64(header[:]) != number || end > pages {
		return nil, errors.New("has a wrong header")
	}
	for n := number; n < end; n++ {
		if w.reached[n] {
			return nil, errors.New("is used twice")
		}
		w.reached[n] = true
	}
	text := make([]byte, (end-number)*w.pageSize)
	if _, err := w.file.ReadAt(text, int64(number*w.pageSize)); err != nil {
		return nil, fmt.Errorf("cannot be read: %w", err)
	}
	return text, nil
}

// element is a branch's name with the page below it, or a leaf's row.
type element struct {
	name, value []byte
	below       uint64
	isBucket    bool
}

func (w *pageWalk) elements(number uint64, page []byte, names nameRange) error {
	list, isBranch, whole := elementsOf(page)
	if !whole {
		return fmt.Errorf("page %d is no page of rows", number)
	}
	for i, e := range list {
		own := nameRange{e.name, names.below}
		if i+1 < len(list) {
			own.below = list[i+1].name
		}
		if bytes.Compare(e.name, names.from) < 0 || own.below != nil && bytes.Compare(e.name, own.below) >= 0 {
			return fmt.Errorf("the rows of page %d are out of order", number)
		}
		var err error
		switch {
		case isBranch:
			err = w.page(e.below, own)
		case e.isBucket:
			err = w.bucket(number, e.value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *pageWalk) bucket(number uint64, value []byte) error {
	if len(value) < bucketHeader {
		return fmt.Errorf("page %d holds a table that is cut short", number)
	}
	root := native.Uint64(value)
	if root == 0 {
		return w.elements(number, value[bucketHeader:], nameRange{})
	}
	return w.page(root, nameRange{})
}

// elementsOf reports a page as whole only if every name and value lies inside it.
func elementsOf(page []byte) (list []element, isBranch, whole bool) {
	if len(page) < pageHeader {
		return nil, false, false
	}
	kind := native.Uint16(page[8:])
	count := int(native.Uint16(page[10:]))
	isBranch = kind == branchPage && count > 0
	if !isBranch && kind != leafPage || pageHeader+count*elementBytes > len(page) {
		return nil, false, false
	}
	for i := range count {
		text := page[pageHeader+i*elementBytes:]
		word := func(place int) uint64 { return uint64(native.Uint32(text[4*place:])) }
		e := element{below: native.Uint64(text[8:])}
		start, nameEnd, end := word(0), word(0)+word(1), word(0)+word(1)
		if !isBranch {
			e = element{isBucket: word(0)&bucketFlag != 0}
			start, nameEnd, end = word(1), word(1)+word(2), word(1)+word(2)+word(3)
		}
		if start < elementBytes || start == nameEnd || end > uint64(len(text)) {
			return nil, false, false
		}
		e.name = text[start:nameEnd]
		e.value = text[nameEnd:end]
		list = append(list, e)
	}
	return list, isBranch, true
}
