package cli

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/keyfile"
	"github.com/alexmap/alexmap/bench/internal/measure"
	"github.com/alexmap/alexmap/bench/internal/report"
)

const (
	defaultWorkloads            = "build,get,chain,batch,scan,insert"
	defaultImpls                = "alex,peers"
	numberValues, pointerValues = "number", "pointer"
	maxGoroutines               = 4096
)

// options is a valid command line.
type options struct {
	sizes                  []int
	data, workloads, impls []string
	seed                   uint64
	rounds, goroutines     int

	keyFile    string
	keyOptions keyfile.Options

	values string

	plotFile string
	// measures is set unless the command only plots.
	measures bool

	jsonFile, benchstatFile, profile string
	resultsDir, keyDir, renderDir    string
	repeat                           bool
	// sections is nil for the whole plan.
	sections []string
}

// lists holds the flags that name several things, as they were typed.
type lists struct{ sizes, data, workloads, impls, sections string }

// newFlagSet defines the flags. It stores the lists in l, unparsed, and the rest in o.
func newFlagSet(o *options, l *lists) *flag.FlagSet {
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&l.sizes, "n", "1M", "`sizes` in keys, such as 1000, 250k or 1M,10M")
	flags.StringVar(&l.data, "data", "uniform,lognormal,clustered", "built-in data `sets`")
	flags.StringVar(&l.workloads, "workloads", defaultWorkloads, "`workloads` to time")
	flags.StringVar(&l.impls, "impl", defaultImpls, "`implementations` to compare")
	flags.StringVar(&l.impls, "contenders", defaultImpls, "another name for -impl `implementations`")
	flags.StringVar(&o.values, "values", numberValues, "the maps' values, `number|pointer`")
	flags.Uint64Var(&o.seed, "seed", 1, "seed of the generated keys and operations")
	flags.IntVar(&o.rounds, "rounds", 3, "rounds of each workload; the median is reported")
	flags.IntVar(&o.goroutines, "goroutines", 0, "run the sync workloads on 1 and on `N` goroutines")
	flags.StringVar(&o.keyFile, "keys", "", "run on the keys in `FILE` instead of built-in ones; - is the standard input")
	flags.StringVar(&o.keyOptions.Type, "type", "", keyfile.TypeUsage)
	flags.StringVar(&o.keyOptions.Column, "column", "", keyfile.ColumnUsage)
	flags.Var(&o.keyOptions.Header, "header", keyfile.HeaderUsage)
	flags.StringVar(&o.keyOptions.Delimiter, "delimiter", "", keyfile.DelimiterUsage)
	flags.StringVar(&o.jsonFile, "json", "", "also write the measurements to `FILE` as JSON")
	flags.StringVar(&o.benchstatFile, "benchstat", "", "also write every round to `FILE` in Go's benchmark format, for benchstat")
	flags.StringVar(&o.plotFile, "plot", "", "draw how a map has learned the keys, to the SVG `FILE`; measures too only if a flag such as -workloads asks")
	flags.StringVar(&o.profile, "profile", "", "write a profile, `cpu|mem`, to the current folder")
	flags.StringVar(&o.resultsDir, "results", "", "run the whole published plan, and write JSON, report and charts to `DIR`")
	flags.StringVar(&o.keyDir, "keydir", "", "with -results, the `DIR` that holds the real key sets")
	flags.StringVar(&l.sections, "sections", "", "with -results, measure only these `sections`, and keep the others that the folder has")
	flags.BoolVar(&o.repeat, "repeat", false, "with -results, measure the first page's figures again, and add that run to those in the folder")
	flags.StringVar(&o.renderDir, "render", "", "redraw the report and charts in `DIR` from its results.json, without measuring")
	return flags
}

func usage() string {
	var text strings.Builder
	text.WriteString("Usage: bench [flags]\n\nMeasures alex.Map beside its peers, and checks their answers.\n\n")
	flags := newFlagSet(new(options), new(lists))
	var defaults strings.Builder
	flags.SetOutput(&defaults)
	flags.PrintDefaults()
	text.WriteString(report.Wrap(strings.ReplaceAll(defaults.String(), "\t", "    "), 8))
	text.WriteString("\nLists are separated by commas. A group's name selects all its members, and\n\"all\" everything.\n")
	for _, m := range []menu{dataMenu(), workloadMenu(), implementationMenu(), sectionMenu()} {
		fmt.Fprintf(&text, "\n-%s:\n%s\n", m.flag, m.describe())
	}
	return text.String()
}

func parseOptions(args []string) (options, error) {
	var o options
	var l lists
	flags := newFlagSet(&o, &l)
	if err := flags.Parse(args); err != nil {
		return o, err
	}
	if flags.NArg() > 0 {
		return o, fmt.Errorf("unexpected argument %q: a file of keys goes after -keys, and lists take commas", flags.Arg(0))
	}
	var given []string
	var emptyErr error
	flags.Visit(func(f *flag.Flag) {
		given = append(given, f.Name)
		if f.Value.String() == "" {
			emptyErr = fmt.Errorf("-%s needs a value", f.Name)
		}
	})
	if emptyErr != nil {
		return o, emptyErr
	}
	o.measures = o.plotFile == "" || slices.ContainsFunc(given, func(name string) bool {
		return slices.Contains([]string{"workloads", "impl", "contenders", "values", "rounds", "goroutines", "json", "benchstat", "profile"}, name)
	})
	concurrent := slices.Contains(given, "goroutines")
	if concurrent && !slices.Contains(given, "workloads") {
		l.workloads = measure.Concurrent
	}
	if concurrent && !slices.Contains(given, "data") {
		l.data = "uniform"
	}
	var sizesErr, dataErr, workloadsErr, implsErr, sectionsErr error
	o.sizes, sizesErr = parseSizes(l.sizes)
	o.data, dataErr = dataMenu().choose(l.data)
	o.workloads, workloadsErr = workloadMenu().choose(l.workloads)
	o.impls, implsErr = implementationMenu().choose(l.impls)
	if l.sections != "" {
		o.sections, sectionsErr = sectionMenu().choose(l.sections)
	}
	err := errors.Join(sizesErr, dataErr, workloadsErr, implsErr, checkCombination(given), o.checkValues(concurrent), sectionsErr)
	if err != nil {
		return o, err
	}
	return o, o.checkWorkloads(concurrent)
}

// checkCombination refuses a flag that the others would make meaningless.
func checkCombination(given []string) error {
	has := func(name string) bool { return slices.Contains(given, name) }
	for _, name := range given {
		switch {
		case has("render") && name != "render":
			return fmt.Errorf("-%s does not go with -render, which measures nothing", name)
		case has("results") && !slices.Contains([]string{"results", "keydir", "sections", "repeat", "profile", "render"}, name):
			return fmt.Errorf("-%s does not go with -results, which runs a fixed plan", name)
		case has("keys") && (name == "n" || name == "data"):
			return fmt.Errorf("-%s does not go with -keys, which runs on all the keys of the file", name)
		case !has("keys") && slices.Contains([]string{"type", "column", "header", "delimiter"}, name):
			return fmt.Errorf("-%s needs -keys", name)
		case !has("results") && slices.Contains([]string{"keydir", "sections", "repeat"}, name):
			return fmt.Errorf("-%s needs -results", name)
		}
	}
	return nil
}

// checkValues refuses a flag's value that is wrong by itself. concurrent is set if -goroutines was
// given.
func (o options) checkValues(concurrent bool) error {
	switch {
	case o.rounds < 1:
		return fmt.Errorf("-rounds %d: want at least 1", o.rounds)
	case concurrent && (o.goroutines < 1 || o.goroutines > maxGoroutines):
		return fmt.Errorf("-goroutines %d: want 1 to %d", o.goroutines, maxGoroutines)
	case o.plotFile != "" && !strings.EqualFold(filepath.Ext(o.plotFile), ".svg"):
		return fmt.Errorf("-plot %q: want the name of an .svg file to write; a file of keys goes after -keys", o.plotFile)
	case o.benchstatFile != "" && filepath.Clean(o.benchstatFile) == filepath.Clean(o.jsonFile):
		return fmt.Errorf("-benchstat and -json both name %q: give each a file of its own", o.jsonFile)
	case o.values != numberValues && o.values != pointerValues:
		return fmt.Errorf("-values %q: want %s or %s", o.values, numberValues, pointerValues)
	case o.profile != "" && o.profile != "cpu" && o.profile != "mem":
		return fmt.Errorf("-profile %q: want cpu or mem", o.profile)
	default:
		return o.keyOptions.Check()
	}
}

// checkWorkloads refuses workloads that cannot run with the other flags.
func (o options) checkWorkloads(concurrent bool) error {
	if len(supporting(o.impls, o.workloads)) == 0 {
		return fmt.Errorf("none of the implementations %s can run %s", strings.Join(o.impls, ", "), strings.Join(o.workloads, ", "))
	}
	isConcurrent := func(name string) bool {
		workload, _ := measure.FindWorkload(name)
		return workload.Group == measure.Concurrent
	}
	if concurrent && !slices.ContainsFunc(o.workloads, isConcurrent) {
		return errors.New("-goroutines applies only to the sync workloads, and -workloads names none")
	}
	onlyStreams := !slices.ContainsFunc(o.workloads, func(name string) bool { return !measure.IsStreamed(name) })
	if onlyStreams && (o.keyFile != "" || o.plotFile != "") {
		return fmt.Errorf("the %s workload generates its own keys, and does not go with -keys or -plot", o.workloads[0])
	}
	return nil
}

// supporting returns the implementations that can run at least one of the workloads.
func supporting(impls, workloads []string) []string {
	return slices.DeleteFunc(slices.Clone(impls), func(impl string) bool {
		return !slices.ContainsFunc(workloads, func(name string) bool {
			workload, _ := measure.FindWorkload(name)
			return workload.Supports(impl)
		})
	})
}
