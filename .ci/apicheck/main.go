// Apicheck fails if a program written against the source tree OLD might not
// compile against the tree NEW.
//
//	apicheck OLD NEW
//
// It is apidiff on every importable package, but judges type constraints itself:
// a looser one is allowed, and apidiff misses a tighter union.
package main

import (
	"fmt"
	"go/token"
	"go/types"
	"log"
	"maps"
	"os"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: apicheck OLD NEW")
	}
	before, after := load(os.Args[1]), load(os.Args[2])
	compatible := true
	for _, path := range slices.Sorted(maps.Keys(before)) {
		found := breaks(before[path], after[path])
		fmt.Printf("%s: %d incompatible changes\n", path, len(found))
		for _, message := range found {
			fmt.Printf("\t%s\n", message)
			compatible = false
		}
	}
	if !compatible {
		os.Exit(1)
	}
}

// load returns the importable packages of every module in a tree, by path.
func load(tree string) map[string]*types.Package {
	list := func(mode packages.LoadMode, patterns ...string) []*packages.Package {
		listed, err := packages.Load(&packages.Config{Dir: tree, Mode: packages.NeedName | mode}, patterns...)
		if err != nil {
			log.Fatal(err)
		}
		if packages.PrintErrors(listed) > 0 || len(listed) == 0 {
			log.Fatalf("cannot load the packages in %s", tree)
		}
		return listed
	}
	var paths []string
	for _, p := range list(0, "work") {
		if p.Name != "main" && !slices.Contains(strings.Split(p.PkgPath, "/"), "internal") {
			paths = append(paths, p.PkgPath)
		}
	}
	loaded := make(map[string]*types.Package)
	for _, p := range list(packages.NeedTypes, paths...) {
		loaded[p.PkgPath] = p.Types
	}
	return loaded
}

// breaks describes the incompatible changes to a package. It modifies after.
func breaks(before, after *types.Package) (messages []string) {
	if after == nil {
		return []string{"the package is gone"}
	}
	for _, name := range before.Scope().Names() {
		was, is := typeParams(before.Scope().Lookup(name)), typeParams(after.Scope().Lookup(name))
		for i := range min(was.Len(), is.Len()) {
			param, constraint := was.At(i), is.At(i).Constraint()
			if token.IsExported(name) && !admits(constraint, param) {
				messages = append(messages, fmt.Sprintf("%s: %v narrowed from %v to %v", name, param, param.Constraint(), constraint))
			}
			// Old programs use only the old types, with which a struct may be comparable. An
			// unchanged constraint stays, since apidiff cannot match the old tree's names to themselves.
			if constraint.String() != param.Constraint().String() {
				constrain(after.Scope().Lookup(name), i, param.Constraint())
			}
		}
	}
	for _, change := range apidiff.Changes(before, after).Changes {
		if !change.Compatible {
			messages = append(messages, change.Message)
		}
	}
	return messages
}

// admits reports whether constraint admits every type that param did. The two
// trees share no named type, so an unchanged constraint is known by its text.
func admits(constraint types.Type, param *types.TypeParam) bool {
	allowed := constraint.Underlying().(*types.Interface)
	return types.Satisfies(param, allowed) || allowed.String() == param.Underlying().String()
}

// constrain sets the constraint of object's type parameter i, and of the copy of
// it that each method has.
func constrain(object types.Object, i int, constraint types.Type) {
	typeParams(object).At(i).SetConstraint(constraint)
	if named, ok := object.Type().(*types.Named); ok {
		for method := range named.Methods() {
			method.Signature().RecvTypeParams().At(i).SetConstraint(constraint)
		}
	}
}

func typeParams(object types.Object) *types.TypeParamList {
	if object != nil {
		if generic, ok := object.Type().(interface{ TypeParams() *types.TypeParamList }); ok {
			return generic.TypeParams()
		}
	}
	return nil
}
