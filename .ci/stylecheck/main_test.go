package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"golang.org/x/tools/go/analysis/analysistest"
)

// A "want" comment in testdata marks each line that must be reported. No other line may be.
func TestAnalyzer(t *testing.T) {
	analysistest.Run(t, analysistest.TestData(), analyzer, "headers", "casts")
}

// ignoreErrors is for a run whose diagnostics the test checks itself.
type ignoreErrors struct{}

func (ignoreErrors) Errorf(string, ...any) {}

// analysistest reads no "want" comment in a file that build constraints exclude.
func TestExcludedFilesAreChecked(t *testing.T) {
	var reported []string
	for _, result := range analysistest.Run(ignoreErrors{}, analysistest.TestData(), analyzer, "excluded") {
		for _, diagnostic := range result.Action.Diagnostics {
			position := result.Action.Package.Fset.Position(diagnostic.Pos)
			reported = append(reported, fmt.Sprintf("%s:%d", filepath.Base(position.Filename), position.Line))
		}
	}
	if want := []string{"never.go:6"}; !slices.Equal(reported, want) {
		t.Errorf("reported %v, want %v", reported, want)
	}
}
