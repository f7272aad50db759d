// Stylecheck enforces the two rules of this project that golangci-lint has no linter for.
//
//	stylecheck PACKAGES
//
// One statement to a line: the header of an if or a switch may declare variables with :=
// or assign to err, and holds no other statement.
//
// Unsafe code is where a reader can find it: outside tests, it lies in files that are
// named *_unsafe.go or *_unsafe_GOOS.go and import unsafe. Another file may only name
// the type unsafe.Pointer, in a struct field or in the declaration of an assembly function.
//
// Files that build constraints exclude are checked too, except for conversions, which
// take type information to recognize.
package main

import (
	"go/ast"
	"go/parser"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/singlechecker"
)

var analyzer = &analysis.Analyzer{
	Name: "stylecheck",
	Doc:  "report statements hidden in if and switch headers, and unsafe code outside *_unsafe.go files",
	Run:  run,
}

func main() { singlechecker.Main(analyzer) }

func run(pass *analysis.Pass) (any, error) {
	excluded, err := parseExcluded(pass)
	if err != nil {
		return nil, err
	}
	for _, file := range append(excluded, pass.Files...) {
		name := pass.Fset.Position(file.Package).Filename
		// Generated files, such as cgo's and a test's main, lie in the build cache.
		if !strings.HasSuffix(name, ".go") {
			continue
		}
		checkHeaders(pass, file)
		if !strings.HasSuffix(name, "_test.go") {
			checkUnsafe(pass, file, name)
		}
	}
	return nil, nil
}

// parseExcluded parses the package's Go files that build constraints leave out.
func parseExcluded(pass *analysis.Pass) ([]*ast.File, error) {
	var files []*ast.File
	for _, name := range pass.IgnoredFiles {
		if !strings.HasSuffix(name, ".go") {
			continue
		}
		source, err := pass.ReadFile(name)
		if err != nil {
			return nil, err
		}
		file, err := parser.ParseFile(pass.Fset, name, source, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return files, nil
}
