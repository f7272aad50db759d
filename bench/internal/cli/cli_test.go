package cli

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/bench/internal/measure"
	"github.com/alexmap/alexmap/bench/internal/plan"
	"github.com/alexmap/alexmap/bench/internal/result"
)

func bench(flags string, more ...string) (status int, stdout, stderr string) {
	var out, errs strings.Builder
	status = Main(append(strings.Fields(flags), more...), &out, &errs)
	return status, out.String(), errs.String()
}

func TestLists(t *testing.T) {
	o, err := parseOptions(strings.Fields("-n 100,1_000,250k,1.5M,2G -data ties,strings -contenders sqlite,alex -goroutines 2"))
	require.NoError(t, err)
	require.Equal(t, []int{100, 1000, 250_000, 1_500_000, 2_000_000_000}, o.sizes)
	require.Equal(t, []string{"ties", "uuid", "ids", "long-prefix", "words"}, o.data)
	require.Equal(t, []string{"sqlite", "alex"}, o.impls)
	require.Contains(t, o.workloads, "sync-mix50")
}

func TestBadFlags(t *testing.T) {
	for flags, want := range map[string]string{
		"-n 0":                           `"0" is not a size`,
		"-n 1,000":                       "commas separate sizes",
		"-n 1.5":                         `"1.5" is not a size`,
		"-n 99999999999999999999M":       "is not a size",
		"-data uniformm":                 "numbers: sequential, uniform",
		"-workloads get,":                `-workloads: "" is not one of`,
		"-impl alex-sse":                 "alex-portable",
		"-impl map -workloads scan":      "none of the implementations map can run scan",
		"-rounds 0":                      "want at least 1",
		"-goroutines 0":                  "want 1 to",
		"-goroutines 2 -workloads get":   "only to the sync workloads",
		"-values string":                 "want number or pointer",
		"-plot keys.txt":                 "an .svg file",
		"-plot a.svg -workloads collect": "generates its own keys",
		"-json a -benchstat ./a":         "a file of its own",
		"-profile block":                 "want cpu or mem",
		"-type uint64":                   "-type needs -keys",
		"-keys f -type u64":              `unknown -type "u64"`,
		"-keys f -delimiter ab":          "want one character",
		"-keys f -header=0":              "a line counted from 1",
		"-header":                        "-header needs -keys",
		"-keys=":                         "-keys needs a value",
		"-keys f -n 5":                   "-n does not go with -keys",
		"-keys f -workloads collect":     "generates its own keys",
		"-results d -rounds 1":           "fixed plan",
		"-repeat":                        "-repeat needs -results",
		"-sections sql":                  "-sections needs -results",
		"-results d -sections sq":        "all: sizes, huge",
		"-keydir d":                      "-keydir needs -results",
		"-render d -seed 2":              "measures nothing",
		"keys.txt":                       "goes after -keys",
		"-nope":                          "not defined",
	} {
		status, stdout, stderr := bench(flags)
		require.Equal(t, exitUsage, status, flags)
		require.Empty(t, stdout, flags)
		require.Contains(t, stderr, want, flags)
	}
}

func TestHelp(t *testing.T) {
	status, stdout, _ := bench("-help")
	require.Equal(t, exitOK, status)
	require.Regexp(t, `hard: .*high-run`, stdout)
	require.NotRegexp(t, `.{81}`, stdout)
}

func TestRunOnAKeyFile(t *testing.T) {
	dir := t.TempDir()
	keys, output := filepath.Join(dir, "fruit.txt"), filepath.Join(dir, "out.json")
	require.NoError(t, os.WriteFile(keys, []byte("pear\napple\nfig\napple\nplum\n"), 0o600))
	status, stdout, stderr := bench("-workloads scan -impl alex,map,slice -rounds 2 -keys", keys, "-json", output)
	require.Equal(t, exitOK, status, stderr)
	require.Empty(t, stderr)
	require.Contains(t, stdout, "fruit.txt, 4 keys (string)")
	require.Contains(t, stdout, "duplicate")
	require.NotRegexp(t, `.{81}`, stdout)

	run, err := result.Read(output)
	require.NoError(t, err)
	require.Equal(t, "fruit.txt", run.Cases[0].Data)
	require.Len(t, run.Cases[0].Row("scan", result.Time).Cells["slice"].Rounds, 2)
}

func TestPointerValuesAndProfiles(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, kind := range []string{"cpu", "mem"} {
		status, stdout, stderr := bench("-n 10 -data paths -values pointer -workloads fill -rounds 1 -profile", kind)
		require.Equal(t, exitOK, status, stderr)
		require.Contains(t, stdout, "paths, 10 keys (string, pointer values)")
		written, err := os.Stat(kind + ".pprof")
		require.NoError(t, err)
		require.Positive(t, written.Size())
	}
}

// textsOf returns the texts of an SVG file, which must be well formed, and have only real coordinates.
func textsOf(t *testing.T, path string) string {
	t.Helper()
	raw, err := os.ReadFile(path)
	require.NoError(t, err)
	require.NotRegexp(t, `d="[^"]*(NaN|Inf)`, string(raw))
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	require.NoError(t, xml.Unmarshal(raw, &svg))
	return strings.Join(svg.Texts, "\n")
}

func TestPlot(t *testing.T) {
	picture := filepath.Join(t.TempDir(), "leaves.svg")
	status, stdout, stderr := bench("-n 1,3000 -data wide,float-runs,outliers,uniform-int64,long-prefix -plot", picture)
	require.Equal(t, exitOK, status, stderr)
	require.NotContains(t, stdout, "ns/op")
	require.Regexp(t, `outliers, 3,000 keys in \d+ lea`, textsOf(t, picture))

	keys := filepath.Join(t.TempDir(), "a&b.txt")
	require.NoError(t, os.WriteFile(keys, []byte("</text><script>\nm\nz\x01\xff\n"), 0o600))
	status, stdout, stderr = bench("-type string -workloads get -rounds 1 -contenders alex -keys", keys, "-plot", picture)
	require.Equal(t, exitOK, status, stderr)
	require.Contains(t, stdout, "ns/op")
	for _, text := range []string{"a&b.txt, 3 keys in 1 leaf", "keys from </text><script>", `to z\x01\xff`} {
		require.Contains(t, textsOf(t, picture), text)
	}
}

func TestRefusalsComeBeforeAnyMeasuring(t *testing.T) {
	status, stdout, stderr := bench("-n 10 -json", filepath.Join(t.TempDir(), "missing", "out.json"))
	require.Equal(t, exitFailed, status)
	require.Empty(t, stdout)
	require.Contains(t, stderr, "out.json")

	o, err := parseOptions([]string{"-n", "10,100M"})
	require.NoError(t, err)
	var out strings.Builder
	c := command{options: o, stdout: &out, memory: 1 << 30}
	require.ErrorContains(t, c.run(), "1.0 GiB is available")
	require.Empty(t, out.String())
}

func TestPublishAndRender(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "results")
	var out strings.Builder
	c := command{options: options{resultsDir: dir}, stdout: &out, memory: 1 << 30}
	tiny := measure.Case{Data: "uniform", N: 100, Workloads: []string{"get"}, Implementations: []string{"alex"}, Rounds: 1}
	require.NoError(t, c.publish([]plan.Entry{{Case: tiny, Section: plan.Sizes}, {FromFile: true}}))
	require.Contains(t, out.String(), "Case 1 of 1 took")

	readme := filepath.Join(dir, "README.md")
	require.NoError(t, os.Remove(readme))
	status, _, stderr := bench("-render", dir)
	require.Equal(t, exitOK, status, stderr)
	require.FileExists(t, readme)
}

func TestRepeatAddsARunOfTheSameCode(t *testing.T) {
	dir := t.TempDir()
	publish := func(repeat bool) error {
		c := command{options: options{resultsDir: dir, repeat: repeat}, stdout: new(strings.Builder), memory: 1 << 30}
		tiny := measure.Case{Data: "uniform", N: 100, Workloads: []string{"get"}, Implementations: []string{"alex"}, Rounds: 1}
		return c.publish([]plan.Entry{{Case: tiny}, {Case: tiny}})
	}
	require.ErrorContains(t, publish(true), "-repeat needs a run of -results")
	for _, repeat := range []bool{false, true, true} {
		require.NoError(t, publish(repeat))
	}
	jsonFile := filepath.Join(dir, "results.json")
	run, err := result.Read(jsonFile)
	require.NoError(t, err)
	require.Len(t, run.Repeats, 2)
	require.Len(t, run.Repeats[1].Cases, 2)

	run.Machine.Commit = "another"
	require.NoError(t, run.Write(jsonFile))
	require.ErrorContains(t, publish(true), "the first run was on commit another")
}

func TestSectionsReplaceOnlyThemselves(t *testing.T) {
	dir := t.TempDir()
	jsonFile := filepath.Join(dir, "results.json")
	publish := func(n int, repeat bool, sections ...string) (result.Run, error) {
		c := command{options: options{resultsDir: dir, repeat: repeat, sections: sections}, stdout: new(strings.Builder), memory: 1 << 30}
		tiny := measure.Case{Data: "uniform", N: n, Workloads: []string{"get"}, Implementations: []string{"alex"}, Rounds: 1, Budget: 1e6}
		if err := c.publish([]plan.Entry{{Case: tiny, Section: plan.Sizes}, {Case: tiny, Section: plan.Sets}}); err != nil {
			return result.Run{}, err
		}
		return result.Read(jsonFile)
	}
	_, err := publish(10, false, "sql")
	require.ErrorContains(t, err, "no case to measure")
	_, err = publish(10, false, "sets", "sizes")
	require.NoError(t, err)
	run, err := publish(10, true)
	require.NoError(t, err)
	run.Machine.Commit = "older"
	require.NoError(t, run.Write(jsonFile))

	run, err = publish(20, false, "sizes")
	require.NoError(t, err)
	require.Len(t, run.Cases, 2)
	require.Equal(t, []int{10, 20}, []int{run.Cases[0].Keys, run.Cases[1].Keys})
	require.Len(t, run.Repeats[0].Cases, 1)
	require.Equal(t, plan.Sets, run.Repeats[0].Cases[0].Section)
	page, err := os.ReadFile(filepath.Join(dir, "README.md"))
	require.NoError(t, err)
	require.Contains(t, string(page), "“"+plan.Sets+"” is from commit `older`")

	_, err = publish(10, true, "sets")
	require.ErrorContains(t, err, "was on commit older")
	run, err = publish(20, true, "sizes")
	require.NoError(t, err)
	require.Len(t, run.Repeats, 2)

	run.Machine.Cores++
	require.NoError(t, run.Write(jsonFile))
	_, err = publish(20, false, "sizes")
	require.ErrorContains(t, err, "remove that file to start afresh")
}

func TestDefaultRunHasDependentLookupsAndWritesForBenchstat(t *testing.T) {
	output := filepath.Join(t.TempDir(), "out.txt")
	status, _, stderr := bench("-n 10 -data uniform -impl alex -rounds 2 -benchstat", output)
	require.Equal(t, exitOK, status, stderr)
	text, err := os.ReadFile(output)
	require.NoError(t, err)
	require.Equal(t, 2, strings.Count(string(text), "\nBenchmarkChain/keys=uniform/n=10/values=number/impl=alex 1 "))
}
