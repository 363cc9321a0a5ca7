// Package memo remembers the JSON of values that recur.
package memo

import (
	"encoding/json"
	"sync"
)

// most bounds the memory: beyond it, all is forgotten.
const most = 2048

// JSON is safe for concurrent use. It keeps the values, so their strings must not lie in a buffer that is reused.
type JSON[T comparable] struct {
	mu    sync.RWMutex
	texts map[T][]byte
}

// AppendList appends what json.Marshal makes of a list that is not nil.
func (m *JSON[T]) AppendList(b []byte, values []T) ([]byte, error) {
	b = append(b, '[')
	for i := range values {
		text, err := m.of(&values[i])
		if err != nil {
			return nil, err
		}
		if i > 0 {
			b = append(b, ',')
		}
		b = append(b, text...)
	}
	return append(b, ']'), nil
}

func (m *JSON[T]) of(value *T) (text []byte, err error) {
	m.mu.RLock()
	text = m.texts[*value]
	m.mu.RUnlock()
	if text != nil {
		return text, nil
	}
	if text, err = json.Marshal(*value); err != nil {
		return nil, err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.texts == nil || len(m.texts) >= most {
		m.texts = map[T][]byte{}
	}
	m.texts[*value] = text
	return text, nil
}
