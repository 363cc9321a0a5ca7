// Package builtin lends the built-in rulebook's rows to the importers, without making them part of package refdata's interface.
package builtin

import "github.com/tesgate/tesgate/internal/folder"

// Rules is set by package refdata, which embeds the rows. Treat them as read-only.
var Rules func() *folder.Rules
