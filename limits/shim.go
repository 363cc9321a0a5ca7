package limits

import "github.com/tesgate/tesgate/limits/internal/store"

type openMarks []byte

func (openMarks) has(int64) bool            { return false }
func (*dayTables) marksKey(int64) store.Key { return headerKey }
