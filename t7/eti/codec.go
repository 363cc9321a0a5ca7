package eti

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
)

const (
	// headerSize covers a message's length and template id, and messages are padded to a multiple of it.
	headerSize = 8
	// maxSize is far above the largest message of T7's.
	maxSize = 1 << 16
)

// Encode returns a message's bytes. A value that does not fit is an error that names the field, but not the value.
func Encode(m *Message) ([]byte, error) {
	t := templateWhere(func(t template) bool { return t.name == m.Template })
	frame, err := t.write(make([]byte, 0, 512), reflect.ValueOf(m).Elem())
	if err != nil {
		return nil, err
	}
	frame = append(frame, make([]byte, -len(frame)&(headerSize-1))...)
	binary.LittleEndian.PutUint32(frame, uint32(len(frame)))
	binary.LittleEndian.PutUint16(frame[4:], t.id)
	return frame, nil
}

// Read returns the next message.
func Read(r io.Reader) (*Message, error) {
	frame := make([]byte, headerSize, 512)
	if _, err := io.ReadFull(r, frame); err != nil {
		return nil, err
	}
	size := binary.LittleEndian.Uint32(frame)
	if size < headerSize || size > maxSize {
		return nil, fmt.Errorf("a message of %d bytes is not ETI", size)
	}
	frame = append(frame, make([]byte, size-headerSize)...)
	if _, err := io.ReadFull(r, frame[headerSize:]); err != nil {
		return nil, err
	}
	t := templateWhere(func(t template) bool { return t.id == binary.LittleEndian.Uint16(frame[4:]) })
	m := &Message{Template: t.name}
	switch whole := t.read(bytes.NewBuffer(frame), reflect.ValueOf(m).Elem()); {
	case whole:
		return m, nil
	case t.name == Other:
		return &Message{Template: Other}, nil
	}
	return nil, fmt.Errorf("%s is not that of ETI %s: it is shorter than its layout", t.name, Version)
}

// templateWhere returns that of Other if none fits.
func templateWhere(fits func(template) bool) template {
	if at := slices.IndexFunc(release(), fits); at >= 0 {
		return release()[at]
	}
	return templateWhere(func(t template) bool { return t.name == Other })
}

// of returns an empty value where the struct leaves the field out.
func (f *field) of(value reflect.Value) reflect.Value {
	if f.index == nil {
		return reflect.Zero(f.goType)
	}
	return value.FieldByIndex(f.index)
}

// noValue is all bits set for an unsigned number, and else the most negative one.
func (f *field) noValue() uint64 {
	if f.encoding == unsigned {
		return 1<<(8*f.size) - 1
	}
	return 1 << (8*f.size - 1)
}

func (l layout) write(frame []byte, value reflect.Value) (_ []byte, err error) {
	for _, f := range l {
		switch member := f.of(value); member.Kind() {
		case reflect.String:
			frame, err = f.writeText(frame, member.String())
		case reflect.Slice:
			if member.Len() > f.size {
				return nil, fmt.Errorf("%s is longer than %d", f.name, f.size)
			}
			for i := 0; i < member.Len() && err == nil; i++ {
				frame, err = f.element.write(frame, member.Index(i))
			}
		default:
			frame = binary.LittleEndian.AppendUint64(frame, f.bits(value))[:len(frame)+f.size]
		}
		if err != nil {
			return nil, err
		}
	}
	return frame, nil
}

func (f *field) bits(value reflect.Value) uint64 {
	member := f.of(value)
	switch number := reflect.Indirect(member); {
	case f.counts != nil:
		return uint64(f.counts.of(value).Len())
	case !number.IsValid() || member.IsZero() && !f.required:
		return f.noValue()
	case number.CanInt():
		return uint64(number.Int())
	default:
		return number.Uint()
	}
}

func (f *field) writeText(frame []byte, text string) ([]byte, error) {
	filler := "\x00"
	switch {
	case len(text) > f.size || strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }):
		return nil, fmt.Errorf("%s takes up to %d printable ASCII characters", f.name, f.size)
	case f.encoding == variableText:
		filler = ""
	case f.encoding == spacePadded && text != "":
		filler = " "
	}
	return append(append(frame, text...), strings.Repeat(filler, f.size-len(text))...), nil
}

// read reports whether the frame was long enough.
func (l layout) read(frame *bytes.Buffer, value reflect.Value) bool {
	counts := map[*field]int{}
	for _, f := range l {
		size := f.size
		if f.encoding == variableText {
			size = counts[f]
		}
		switch {
		case f.encoding == group:
			if counts[f] > 0 && !f.readGroup(frame, counts[f], f.of(value)) {
				return false
			}
		case size > frame.Len():
			return false
		case f.counts != nil:
			count, _ := f.number(frame.Next(size))
			counts[f.counts] = int(count)
		case f.index == nil:
			frame.Next(size)
		default:
			f.set(f.of(value), frame.Next(size))
		}
	}
	return true
}

func (f *field) readGroup(frame *bytes.Buffer, count int, member reflect.Value) bool {
	elements := reflect.MakeSlice(f.goType, count, count)
	for i := range count {
		if !f.element.read(frame, elements.Index(i)) {
			return false
		}
	}
	if f.index != nil {
		member.Set(elements)
	}
	return true
}

func (f *field) number(part []byte) (bits uint64, given bool) {
	var all [8]byte
	copy(all[:], part)
	if bits := binary.LittleEndian.Uint64(all[:]); bits != f.noValue() {
		return bits, true
	}
	return 0, false
}

func (f *field) set(member reflect.Value, part []byte) {
	if member.Kind() == reflect.String {
		text, _, _ := strings.Cut(string(part), "\x00")
		member.SetString(strings.ToValidUTF8(strings.TrimRight(text, " "), "?"))
		return
	}
	bits, given := f.number(part)
	if given && member.Kind() == reflect.Pointer {
		member.Set(reflect.New(f.goType.Elem()))
	}
	switch number := reflect.Indirect(member); {
	case number.CanInt():
		number.SetInt(int64(bits))
	case number.CanUint():
		number.SetUint(bits)
	}
}
