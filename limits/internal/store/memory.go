package store

import (
	"context"
	"time"
)

// memory is rows as this gateway's last commit left them. In a rush it saves each update its read: the update is worked
// out from memory, a row that is not there is guessed not to exist, and Redis refuses the commit unless the head is
// still the remembered one and every guess is right.
type memory struct {
	head string
	at   time.Time
	rows map[Key][]byte
}

const (
	// rush is how soon an update must follow the last for a guess to be worth making.
	rush           = 100 * time.Millisecond
	mostRemembered = 4096
)

// learn takes in what a commit read at the head before, and what it wrote to those rows.
func (m *memory) learn(before, after string, read map[Key][]byte, writes []Write) {
	if m.head != before || m.rows == nil || len(m.rows) > mostRemembered {
		m.rows = make(map[Key][]byte, len(read))
	}
	m.head, m.at = after, time.Now()
	for key, value := range read {
		if value != nil {
			m.rows[key.clone()] = value
		}
	}
	for _, w := range writes {
		if _, held := m.rows[w.Key]; w.Name == "" {
			clear(m.rows)
		} else if held && w.Value == nil {
			delete(m.rows, w.Key)
		} else if held {
			m.rows[w.clone()] = append([]byte{}, w.Value...)
		}
	}
}

// guess makes an update without reading. It is errOvertaken if nothing was applied, and the update is to be made in full.
func (r *Redis) guess(ctx context.Context, change func(Get) ([]Write, error)) error {
	if time.Since(r.memory.at) > rush || r.contended() {
		return errOvertaken
	}
	var absent []Key
	writes, err := change(func(keys []Key) ([][]byte, error) {
		values := make([][]byte, len(keys))
		for i, key := range keys {
			if values[i] = r.memory.rows[key]; values[i] == nil {
				absent = append(absent, key)
			}
		}
		return values, nil
	})
	if err != nil {
		return errOvertaken
	}
	return r.commit(ctx, r.memory.head, absent, nil, writes)
}
