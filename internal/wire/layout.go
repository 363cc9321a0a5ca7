package wire

// field is the place of a key in its schema, counted from 1.
type field uint8

const noField field = 0

// fields is a set of fields.
type fields uint64

func (set fields) has(f field) bool { return set&(1<<f) != 0 }

// schema says which keys one kind of object may have, and which it must.
type schema struct {
	what   string
	names  []string
	needed fields
	// byShape finds the few fields that a key can be without hashing it.
	byShape [256][]field
}

func shape(key string) byte { return key[0]*8 + key[len(key)-1]*3 + byte(len(key)) }

func (s *schema) fieldOf(key string) field {
	if key == "" {
		return noField
	}
	for _, f := range s.byShape[shape(key)] {
		if s.names[f] == key {
			return f
		}
	}
	return noField
}

// member is one key of a T, and how its value is read.
type member[T any] struct {
	name   string
	read   func(*Decoder, *object, *T)
	needed bool
}

func needed[T any](m member[T]) member[T] {
	m.needed = true
	return m
}

// value is a member that is a string or a number.
func value[T, V any](name string, parse func(string) (V, error), place func(*T) *V) member[T] {
	return member[T]{name: name, read: func(d *Decoder, o *object, into *T) {
		*place(into) = read(d, o, parse)
	}}
}

// flag is a member that is true or false.
func flag[T any](name string, place func(*T) *bool) member[T] {
	return member[T]{name: name, read: func(d *Decoder, o *object, into *T) {
		*place(into) = d.boolean(o)
	}}
}

// nested is a member that is an object or an array.
func nested[T any](name string, read func(*Decoder, *object, *T)) member[T] {
	return member[T]{name: name, read: read}
}

// layout reads one kind of object into a T.
type layout[T any] struct {
	schema
	members []member[T]
}

func newLayout[T any](what string, members ...member[T]) *layout[T] {
	l := &layout[T]{members: append([]member[T]{noField: {}}, members...)}
	l.what = what
	for i, m := range l.members {
		l.names = append(l.names, m.name)
		if m.needed {
			l.needed |= 1 << i
		}
		if m.name != "" {
			l.byShape[shape(m.name)] = append(l.byShape[shape(m.name)], field(i))
		}
	}
	return l
}

func (l *layout[T]) read(d *Decoder, o *object, into *T) {
	o.schema = &l.schema
	for d.next(o) {
		l.members[o.field].read(d, o, into)
	}
}

// readOne reads the object that is o's current member into the decoder's own memory.
func (l *layout[T]) readOne(d *Decoder, o *object, memory *T) *T {
	var empty T
	*memory = empty
	l.read(d, d.child(o, -1), memory)
	return memory
}

// readList reads the array that is o's current member into the decoder's own memory. Each element starts as blank.
func (l *layout[T]) readList(d *Decoder, o *object, memory *[]T, blank T, most int) []T {
	list := (*memory)[:0]
	for i := 0; d.element(o, i, most); i++ {
		list = append(list, blank)
		l.read(d, d.child(o, i), &list[i])
	}
	*memory = list
	return list
}
