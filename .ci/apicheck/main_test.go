package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"
)

const released = `package p
type Map[K ~int | ~string, V any] struct{ Least K; Size int }
func (*Map[K, V]) Get(K) (V, bool)
func (*Map[K, V]) All() Span[K]
type Span[K ~int | ~string] struct{ lo K }
func Load[K ~int | ~string, V any](string) *Map[K, V] { return nil }
`

func compile(t *testing.T, source string) *types.Package {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "p.go", source, 0)
	if err != nil {
		t.Fatal(err)
	}
	p, err := (&types.Config{IgnoreFuncBodies: true}).Check("p", files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestOnlyLooseningIsAllowed(t *testing.T) {
	loosened := strings.ReplaceAll(released, "~int | ~string", "any")
	for _, c := range []struct{ from, to, broken string }{
		{"", "", ""},
		{"K any", "K comparable", ""},
		{"Size int", "Size, Added int", ""},
		{"K any", "K ~int", "Map"},
		{"V any](", "V comparable](", "Load"},
		{"Size int", "Size uint", "Size"},
		{"Size int", "Size int; f func()", "comparable"},
		{"(V, bool)", "V", "Get"},
		{"Get(", "Find(", "Get"},
	} {
		got := strings.Join(breaks(compile(t, released), compile(t, strings.ReplaceAll(loosened, c.from, c.to))), "\n")
		if (got == "") != (c.broken == "") || !strings.Contains(got, c.broken) {
			t.Errorf("%q to %q: got %q, want a report on %q", c.from, c.to, got, c.broken)
		}
	}
}

func TestANamedConstraintIsComparedByItsTypes(t *testing.T) {
	const source = `package p
type Number interface{ ~int | ~uint }
type Index[K Number] struct{ keys []K }
func NewIndex[K Number]([]K) *Index[K] { return nil }
`
	if got := breaks(compile(t, source), compile(t, source)); len(got) > 0 {
		t.Errorf("an unchanged package: got %q", got)
	}
	narrowed := strings.ReplaceAll(source, " | ~uint", "")
	if got := strings.Join(breaks(compile(t, source), compile(t, narrowed)), "\n"); !strings.Contains(got, "Index: K narrowed") {
		t.Errorf("a narrowed constraint: got %q", got)
	}
}
