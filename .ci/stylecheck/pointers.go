package main

import (
	"go/ast"
	"go/types"
	"regexp"

	"golang.org/x/tools/go/analysis"
)

// unsafeFileName matches the files that may hold unsafe code. The go command requires
// an operating system and an architecture to come last in a name.
var unsafeFileName = regexp.MustCompile(`_unsafe(_[a-z0-9]+){0,2}\.go$`)

// checkUnsafe reports unsafe code that the file's name or imports do not announce.
func checkUnsafe(pass *analysis.Pass, file *ast.File, name string) {
	spec := unsafeImport(file)
	if spec != nil && unsafeFileName.MatchString(name) {
		return
	}
	if spec != nil && (spec.Name != nil || !onlyDeclaresPointers(file)) {
		pass.Reportf(spec.Pos(), "unsafe is used in a file not named *_unsafe.go")
		return
	}
	for node := range ast.Preorder(file) {
		if call, ok := node.(*ast.CallExpr); ok && convertsUnsafePointer(pass.TypesInfo, call) {
			pass.Reportf(call.Pos(), "a conversion from or to unsafe.Pointer belongs in a *_unsafe.go file that imports unsafe")
		}
	}
}

// unsafeImport returns the file's import of unsafe, or nil.
func unsafeImport(file *ast.File) *ast.ImportSpec {
	for _, spec := range file.Imports {
		if spec.Path.Value == `"unsafe"` {
			return spec
		}
	}
	return nil
}

// onlyDeclaresPointers reports whether each mention of package unsafe is the type
// unsafe.Pointer, in a struct type or in the signature of a function without a body.
func onlyDeclaresPointers(file *ast.File) bool {
	allowed := true
	ast.PreorderStack(file, nil, func(node ast.Node, parents []ast.Node) bool {
		if selector, ok := node.(*ast.SelectorExpr); ok && isIdent(selector.X, "unsafe") {
			allowed = allowed && selector.Sel.Name == "Pointer" && inFieldOrAssemblyDeclaration(parents)
		}
		return allowed
	})
	return allowed
}

func inFieldOrAssemblyDeclaration(parents []ast.Node) bool {
	for _, parent := range parents {
		switch parent := parent.(type) {
		case *ast.StructType:
			return true
		case *ast.FuncDecl:
			if parent.Body == nil {
				return true
			}
		}
	}
	return false
}

// convertsUnsafePointer reports whether call is a conversion whose operand or result is
// an unsafe.Pointer, under any name.
func convertsUnsafePointer(info *types.Info, call *ast.CallExpr) bool {
	target := info.Types[call.Fun]
	if !target.IsType() {
		return false
	}
	return isUnsafePointer(target.Type) || isUnsafePointer(info.TypeOf(call.Args[0]))
}

func isUnsafePointer(t types.Type) bool {
	return types.Identical(t.Underlying(), types.Typ[types.UnsafePointer])
}
