package line

import "strings"

// phrase is one row of the grammar. One with advice may also be passed by, and the line is then read both ways.
type phrase struct {
	when    state
	scope   scope
	pattern string
	advice  string
}

type compiled struct {
	phrase
	elements []element
	// first is the kinds of token that can start the phrase.
	first kind
}

type element struct {
	kinds kind
	roles role
	// mark is the pattern's ?, *, & or !, or else 0.
	mark byte
}

func compile(phrases []phrase) []compiled {
	rows := make([]compiled, len(phrases))
	for i, p := range phrases {
		rows[i].phrase = p
		optional := true
		for text := range strings.FieldsSeq(p.pattern) {
			e := compileElement(text)
			rows[i].elements = append(rows[i].elements, e)
			if optional {
				rows[i].first |= e.kinds
				optional = e.mark != 0
			}
		}
	}
	return rows
}

func compileElement(text string) (e element) {
	if at := strings.IndexAny(text, "?*&!"); at >= 0 {
		e.mark = text[at]
		text = text[:at] + text[at+1:]
	}
	if inner, hasRole := strings.CutPrefix(text, "<"); hasRole {
		roles, kinds, _ := strings.Cut(strings.TrimSuffix(inner, ">")+":number", ":")
		e.roles = union(roleNames, roles)
		text, _, _ = strings.Cut(kinds, ":")
	}
	e.kinds = union(kindNames, text)
	return e
}

func union[T kind | role](known map[string]T, names string) (all T) {
	for name := range strings.SplitSeq(names, "|") {
		if known[name] == 0 {
			panic("the grammar has no " + name)
		}
		all |= known[name]
	}
	return all
}

// match appends to roles those that the phrase gives each of the first tokens, and is empty if it does not fit.
func (c *compiled) match(tokens []token, roles []role) []role {
	for _, e := range c.elements {
		taken := false
		for !taken || e.mark == '*' {
			t := &tokens[len(roles)]
			wanted := e.roles
			if wanted == labelledRole {
				wanted = labelledRoles[tokens[0].meaning]
			}
			if !t.is(e.kinds) || e.roles != 0 && t.may(wanted) == 0 {
				break
			}
			taken = true
			if e.mark != '&' && e.mark != '!' {
				roles = append(roles, t.may(wanted))
			}
		}
		if taken == (e.mark == '!') && e.mark != '?' && e.mark != '*' {
			return nil
		}
	}
	// A word that is written on to the number after it belongs to that: 2000 C3500.
	last, next := &tokens[max(len(roles)-1, 0)], &tokens[len(roles)]
	if len(roles) > 1 && last.is(rightWord|versusWord|refWord) && !last.glued && next.glued && next.is(numberWord) {
		return nil
	}
	return roles
}
