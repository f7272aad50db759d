//go:build never

package excluded

func excluded(n int) {
	if n = int(1); n > 0 {
	}
}
