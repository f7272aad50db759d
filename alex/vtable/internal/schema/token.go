package schema

import "strings"

// Token is a word, a quoted name or one other character of SQL.
type Token struct {
	Text   string // without quotes
	Quoted bool

	start, end int // in the SQL
}

// Is reports whether t is the keyword or symbol.
func (t Token) Is(keyword string) bool { return !t.Quoted && SameName(t.Text, keyword) }

func (t Token) isName() bool {
	return t.Quoted || isWordByte(t.Text[0]) && (t.Text[0] < '0' || t.Text[0] > '9')
}

// Tokens splits SQL into tokens, and drops its comments.
func Tokens(sql string) (tokens []Token) {
	for length := len(sql); sql != ""; {
		start, count := length-len(sql), len(tokens)
		switch c := sql[0]; {
		case c <= ' ':
			sql = sql[1:]
		case strings.HasPrefix(sql, "--"):
			_, sql, _ = strings.Cut(sql, "\n")
		case strings.HasPrefix(sql, "/*"):
			_, sql, _ = strings.Cut(sql[2:], "*/")
		case c == '[':
			var name string
			name, sql, _ = strings.Cut(sql[1:], "]")
			tokens = append(tokens, Token{Text: name, Quoted: true})
		case c == '"' || c == '`' || c == '\'':
			quote := sql[:1]
			var parts []string
			for strings.HasPrefix(sql, quote) { // a doubled quote stands for itself
				var part string
				part, sql, _ = strings.Cut(sql[1:], quote)
				parts = append(parts, part)
			}
			tokens = append(tokens, Token{Text: strings.Join(parts, quote), Quoted: true})
		default:
			n := 1
			for isWordByte(c) && n < len(sql) && isWordByte(sql[n]) {
				n++
			}
			tokens = append(tokens, Token{Text: sql[:n]})
			sql = sql[n:]
		}
		if len(tokens) > count {
			tokens[count].start = start
			tokens[count].end = length - len(sql)
		}
	}
	return tokens
}

func isWordByte(c byte) bool {
	return c >= 0x80 || c == '_' || c == '$' || c >= '0' && c <= '9' || lower(c) >= 'a' && lower(c) <= 'z'
}

func lower(c byte) byte {
	if c >= 'A' && c <= 'Z' {
		return c + 'a' - 'A'
	}
	return c
}

// SameName compares names as SQLite does: only ASCII letters have two cases.
func SameName(a, b string) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range len(a) {
		if lower(a[i]) != lower(b[i]) {
			return false
		}
	}
	return true
}

// Quote returns name as an identifier.
func Quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// Fold returns the one spelling of all the names that are the same as name.
func Fold(name string) string {
	folded := []byte(name)
	for i, c := range folded {
		folded[i] = lower(c)
	}
	return string(folded)
}

// Show returns a name for people to read, in quotes only if it needs them.
func Show(name string) string {
	if tokens := Tokens(name); len(tokens) == 1 && !tokens[0].Quoted && tokens[0].Text == name {
		return name
	}
	return Quote(name)
}
