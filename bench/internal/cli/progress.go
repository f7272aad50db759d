package cli

import (
	"io"
	"os"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress shows the current step on a terminal, and nothing elsewhere. It
// draws only between timed rounds, so that it takes no time from them.
type progress struct {
	bar   *progressbar.ProgressBar
	title string
}

func newProgress(out io.Writer, title string) progress {
	if file, ok := out.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return progress{}
	}
	p := progress{title: title, bar: progressbar.NewOptions(-1,
		progressbar.OptionSetWriter(out),
		progressbar.OptionSpinnerType(9),
		progressbar.OptionSetSpinnerChangeInterval(0),
		progressbar.OptionSetElapsedTime(true),
	)}
	p.step("preparing the keys")
	return p
}

func (p progress) step(step string) {
	if p.bar != nil {
		p.bar.Describe(p.title + ": " + step)
	}
}

func (p progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear() // A terminal that cannot be written to loses nothing but the spinner.
	}
}
