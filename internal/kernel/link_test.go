package kernel

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// A program may hold a fork or another major version beside this one. They link
// only if every assembly symbol is the package's (·name) or the file's (name<>).
func TestTwoCopiesLink(t *testing.T) {
	if testing.Short() {
		t.Skip("builds programs")
	}
	module := t.TempDir()
	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(filepath.Join("..", "..", name))
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(module, name), text, 0o600))
	}
	for _, name := range []string{"first", "second"} {
		require.NoError(t, os.CopyFS(filepath.Join(module, name), os.DirFS(".")))
	}
	for _, name := range []string{"normkey", "radix"} {
		require.NoError(t, os.CopyFS(filepath.Join(module, "internal", name), os.DirFS(filepath.Join("..", name))))
	}
	const program = `package main

import (
	first "github.com/alexmap/alexmap/first"
	second "github.com/alexmap/alexmap/second"
)

func main() { println(first.Find, second.Find) }
`
	require.NoError(t, os.WriteFile(filepath.Join(module, "main.go"), []byte(program), 0o600))

	for _, arch := range []string{"amd64", "arm64"} {
		build := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-o", os.DevNull, ".")
		build.Dir = module
		build.Env = append(os.Environ(), "GOWORK=off", "GOOS=linux", "GOARCH="+arch)
		output, err := build.CombinedOutput()
		require.NoError(t, err, "%s: %s", arch, output)
	}
}
