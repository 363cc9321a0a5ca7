package refdata

import rows "github.com/tesgate/tesgate/internal/builtin"

func init() { rows.Rules = builtin }
