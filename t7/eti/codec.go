package eti

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"
)

const (
	// headerSize covers a message's length and template id, and messages are padded to a multiple of it.
	headerSize = 8
	// maxSize is far above the largest message of T7's.
	maxSize = 1 << 16
)

var errShort = errors.New("it is shorter than its layout")

// Encode returns a message's bytes. A value that does not fit is an error that names the field, but not the value.
func Encode(m Message) ([]byte, error) {
	value := reflect.ValueOf(m).Elem()
	l := release().byType[value.Type()]
	frame, err := l.append(make([]byte, 0, 2*l.size), value)
	if err != nil {
		return nil, err
	}
	frame = append(frame, make([]byte, -len(frame)&(headerSize-1))...)
	binary.LittleEndian.PutUint32(frame, uint32(len(frame)))
	binary.LittleEndian.PutUint16(frame[4:], l.template)
	return frame, nil
}

func (l *layout) append(frame []byte, value reflect.Value) ([]byte, error) {
	start := len(frame)
	frame = append(frame, make([]byte, l.size)...)
	for _, f := range l.fixed {
		if err := f.put(frame[start:], f.of(value)); err != nil {
			return nil, err
		}
	}
	for _, f := range l.trailing {
		member := f.of(value)
		count := 0
		if member.IsValid() {
			count = member.Len()
		}
		if count > f.size {
			return nil, fmt.Errorf("%s is longer than %d", f.name, f.size)
		}
		f.counter.putBits(frame[start:], uint64(count))
		for i := range count {
			var err error
			if f.encoding == variableText {
				frame = append(frame, member.String()[i])
			} else if frame, err = f.element.append(frame, member.Index(i)); err != nil {
				return nil, err
			}
		}
	}
	return frame, nil
}

// of returns the zero Value where the struct leaves the field out.
func (f *field) of(value reflect.Value) reflect.Value {
	if f.index == nil {
		return reflect.Value{}
	}
	return value.FieldByIndex(f.index)
}

func (f *field) isText() bool { return f.encoding == spacePadded || f.encoding == zeroPadded }

// noValue is all bits set for an unsigned number, and else the most negative one.
func (f *field) noValue() uint64 {
	if f.encoding == unsigned {
		return 1<<(8*f.size) - 1
	}
	return 1 << (8*f.size - 1)
}

func (f *field) putBits(part []byte, bits uint64) {
	var all [8]byte
	binary.LittleEndian.PutUint64(all[:], bits)
	copy(part[f.offset:], all[:f.size])
}

func (f *field) bits(part []byte) uint64 {
	var all [8]byte
	copy(all[:], part[f.offset:f.offset+f.size])
	return binary.LittleEndian.Uint64(all[:])
}

func (f *field) put(part []byte, member reflect.Value) error {
	absent := !member.IsValid() || member.IsZero() && (!f.required || member.Kind() == reflect.Pointer)
	member = reflect.Indirect(member)
	switch {
	case absent && f.isText():
	case absent:
		f.putBits(part, f.noValue())
	case f.isText():
		return f.putText(part[f.offset:f.offset+f.size], member.String())
	case member.CanInt():
		f.putBits(part, uint64(member.Int()))
	default:
		f.putBits(part, member.Uint())
	}
	return nil
}

func (f *field) putText(place []byte, text string) error {
	if len(text) > f.size || strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }) {
		return fmt.Errorf("%s takes up to %d printable ASCII characters", f.name, f.size)
	}
	for i := copy(place, text); i < f.size && text != "" && f.encoding == spacePadded; i++ {
		place[i] = ' '
	}
	return nil
}

// Read returns the next message. One whose template is unknown comes as an *Other.
func Read(r io.Reader) (Message, error) {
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
	l, known := release().byTemplate[binary.LittleEndian.Uint16(frame[4:])]
	if !known {
		l = release().byType[reflect.TypeFor[Other]()]
	}
	value := reflect.New(l.goType)
	if err := l.read(frame, value.Elem()); err != nil && known {
		return nil, fmt.Errorf("%s is not that of ETI %s: %w", l.goType.Name(), Version, err)
	}
	return value.Interface().(Message), nil
}

func (l *layout) read(part []byte, value reflect.Value) (err error) {
	if len(part) < l.size {
		return errShort
	}
	for _, f := range l.fixed {
		if f.index != nil {
			f.get(part, f.of(value))
		}
	}
	rest := part[l.size:]
	for _, f := range l.trailing {
		count := f.counter.bits(part)
		if count == 0 || count == f.counter.noValue() {
			continue
		}
		if rest, err = f.getTrailing(rest, int(count), f.of(value)); err != nil {
			return err
		}
	}
	return nil
}

func (f *field) getTrailing(part []byte, count int, member reflect.Value) (rest []byte, err error) {
	size := count
	if f.encoding == group {
		size *= f.element.size
	}
	switch {
	case size > len(part):
		return nil, errShort
	case !member.IsValid():
	case f.encoding == variableText:
		member.SetString(text(part[:size]))
	default:
		member.Set(reflect.MakeSlice(member.Type(), count, count))
		for i := 0; i < count && err == nil; i++ {
			err = f.element.read(part[i*f.element.size:], member.Index(i))
		}
	}
	return part[size:], err
}

func (f *field) get(part []byte, member reflect.Value) {
	if f.isText() {
		member.SetString(text(part[f.offset : f.offset+f.size]))
		return
	}
	bits := f.bits(part)
	if bits == f.noValue() {
		return
	}
	if member.Kind() == reflect.Pointer {
		member.Set(reflect.New(member.Type().Elem()))
		member = member.Elem()
	}
	if member.CanInt() {
		member.SetInt(int64(bits))
	} else {
		member.SetUint(bits)
	}
}

func text(padded []byte) string {
	padded, _, _ = bytes.Cut(padded, []byte{0})
	return strings.ToValidUTF8(strings.TrimRight(string(padded), " "), "?")
}
