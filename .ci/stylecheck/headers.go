package main

import (
	"go/ast"
	"go/token"

	"golang.org/x/tools/go/analysis"
)

// checkHeaders reports each statement in an if or switch header that a reader would not expect there.
func checkHeaders(pass *analysis.Pass, file *ast.File) {
	for node := range ast.Preorder(file) {
		var statement ast.Stmt
		switch node := node.(type) {
		case *ast.IfStmt:
			statement = node.Init
		case *ast.SwitchStmt:
			statement = node.Init
		case *ast.TypeSwitchStmt:
			statement = node.Init
		}
		if statement != nil && !allowedInHeader(statement) {
			pass.Reportf(statement.Pos(), "move this statement out of the header, to a line of its own")
		}
	}
}

// allowedInHeader reports whether a statement is a short declaration, or assigns to err
// and to no other variable.
func allowedInHeader(statement ast.Stmt) bool {
	assignment, ok := statement.(*ast.AssignStmt)
	if !ok {
		return false
	}
	if assignment.Tok == token.DEFINE {
		return true
	}
	assignsErr := false
	for _, target := range assignment.Lhs {
		if isIdent(target, "err") {
			assignsErr = true
		} else if !isIdent(target, "_") {
			return false
		}
	}
	return assignsErr
}

func isIdent(expr ast.Expr, name string) bool {
	ident, ok := expr.(*ast.Ident)
	return ok && ident.Name == name
}
