package loadtest

import (
	"bytes"
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/loadtest/internal/mix"
	"github.com/tesgate/tesgate/trade"
)

const (
	scenarioVersion  = 1
	maxScenarioBytes = 64 << 10
	maxPhases        = 100
	maxRate          = 1_000_000
	maxDuration      = 7 * 24 * time.Hour
	maxMarketUpdates = 1000
	maxAccounts      = 1000
)

//go:embed scenarios/*.yaml
var builtIn embed.FS

// Scenario is a load over time: its rates, its mix of trades, and what a run of it must meet.
type Scenario struct {
	Version        int
	Name, About    string
	Seed           uint64
	ExpiryDay      bool `yaml:"expiry_day"`
	StopWhenBroken bool `yaml:"stop_when_broken"`
	Mix            map[mix.Kind]float64
	Products       map[trade.ProductCode]float64
	RejectPercent  float64 `yaml:"reject_percent"`
	ReservePercent float64 `yaml:"reserve_percent"`
	MarketUpdates  float64 `yaml:"market_updates"`
	Accounts       int
	Phases         phases
	Replay         *replaySpec
	Thresholds     Thresholds
	// Text is the scenario's file.
	Text []byte `yaml:"-"`
}

type replaySpec struct {
	File        string
	Speed, Rate float64
}

// Scenarios lists the names of the built-in scenarios.
func Scenarios() []string {
	files, _ := fs.Glob(builtIn, "scenarios/*.yaml")
	return seq.Map(files, stem)
}

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// LoadScenario returns the built-in scenario of that name, or else reads the YAML file at that path.
func LoadScenario(name string) (*Scenario, error) {
	text, err := builtIn.ReadFile("scenarios/" + name + ".yaml")
	if err != nil {
		text, err = readText(name, maxScenarioBytes)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%q is neither a file nor one of the scenarios %s",
			name, strings.Join(Scenarios(), ", "))
	} else if err != nil {
		return nil, err
	}
	s := &Scenario{Text: text, ReservePercent: 100}
	if err := cmp.Or(s.decode(), s.check()); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	s.Name = cmp.Or(s.Name, stem(name))
	if s.Replay != nil && s.Replay.File != "" && !filepath.IsAbs(s.Replay.File) {
		s.Replay.File = filepath.Join(filepath.Dir(name), s.Replay.File)
	}
	return s, nil
}

func readText(path string, limit int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(table.Decode(file), int64(limit)+1))
	if len(data) > limit {
		return nil, errors.New(say("%s is larger than %d KiB", path, limit>>10))
	}
	return data, err
}

func (s *Scenario) decode() error {
	text := bytes.ReplaceAll(s.Text, []byte("\u00a0"), []byte(" ")) // as pasted from a page
	// The version comes first, since a newer file may well have keys that this build does not know.
	var head struct{ Version int }
	if yaml.Unmarshal(text, &head) == nil && head.Version > scenarioVersion {
		return fmt.Errorf("the scenario has version %d, and this tesgate reads up to %d", head.Version, scenarioVersion)
	}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	var more yaml.Node
	switch err := decoder.Decode(s); {
	case errors.Is(err, io.EOF):
		return errors.New("the file is empty")
	case err != nil:
		words := err.Error()
		for _, r := range rewordings {
			words = regexp.MustCompile(r[0]).ReplaceAllString(words, r[1])
		}
		return errors.New(progress.Plain(words, 600))
	case decoder.Decode(&more) == nil && len(more.Content) > 0 && more.Content[0].Tag != "!!null":
		return fmt.Errorf("line %d: a file holds one scenario", more.Line)
	}
	return nil
}

const wrongType = `cannot unmarshal !!\w+ (.+) into `

// rewordings are patterns, and what replaces them, for the names of Go types in the YAML library's errors.
var rewordings = [][2]string{
	{`^yaml: (unmarshal errors:\s+)?`, ""},
	{`found character that cannot start any token`, "it has a tab or another character that YAML does not take there"},
	{`field (.+?) not found in type \S+`, `unknown key "$1"`},
	{`cannot unmarshal !!(map|seq) into`, "cannot unmarshal !!x this into"},
	{wrongType + `time.Duration`, "$1 is not a duration such as 30s or 10m"},
	{wrongType + `(float64|u?int\d*)`, "$1 is not a plain number such as 1500, without quotes or unit"},
	{wrongType + `bool`, "$1 is not true or false"},
	{wrongType + `loadtest.phases`, "$1 is not a list"},
	{wrongType + `string`, "$1 is not text"},
	{wrongType + `\S+`, "$1 is not a set of keys with values"},
	{`\n  `, "; "},
}

// within also refuses NaN.
func within[N ~int | ~float64](name string, value, low, high N) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s is %v, but must be %s", name, float64(value), say("from %d to %d", int64(low), int64(high)))
}

// check fills in what the file leaves out, and names all that is wrong with it.
func (s *Scenario) check() error {
	if s.Mix == nil {
		s.Mix = map[mix.Kind]float64{mix.Future: 1}
	}
	errs := []error{
		within("reject_percent", s.RejectPercent, 0, 100),
		within("reserve_percent", s.ReservePercent, 0, 100),
		within("accounts", s.Accounts, 0, maxAccounts),
		within("market_updates", s.MarketUpdates, 0, maxMarketUpdates),
		s.Thresholds.check(), checkWeights("mix", s.Mix, parseKind), checkWeights("products", s.Products, parseProduct),
	}
	switch {
	case s.Replay != nil && len(s.Phases) > 0:
		errs = append(errs, errors.New("a scenario has phases or a replay, not both"))
	case s.Replay != nil:
		errs = append(errs,
			within("replay: speed", s.Replay.Speed, 0, maxRate), within("replay: rate", s.Replay.Rate, 0, maxRate))
	case len(s.Phases) == 0 || len(s.Phases) > maxPhases:
		errs = append(errs,
			fmt.Errorf("a scenario needs 1 to %d phases, such as: phases: [{duration: 30s, rate: 1000}]", maxPhases))
	case s.Phases.topRate() == 0:
		errs = append(errs, errors.New("no phase has a rate"))
	}
	for i := range s.Phases {
		p := &s.Phases[i]
		place := fmt.Sprintf("phase %d", i+1)
		p.Name = cmp.Or(p.Name, place)
		if p.Duration <= 0 || p.Duration > maxDuration {
			errs = append(errs, fmt.Errorf("%s needs a duration such as 30s, of at most a week", place))
		}
		errs = append(errs,
			cmp.Or(within(place+": rate", p.Rate, 0, maxRate), within(place+": rate_to", p.endRate(), 0, maxRate)))
	}
	return errors.Join(errs...)
}

// checkWeights gives each name the spelling that parse returns.
func checkWeights[K ~string](key string, weights map[K]float64, parse func(string) (K, error)) error {
	given := maps.Clone(weights)
	sum := 0.0
	clear(weights)
	for _, name := range slices.Sorted(maps.Keys(given)) {
		parsed, err := parse(string(name))
		if err != nil {
			return fmt.Errorf("%s: %q %w", key, name, err)
		}
		if err := within(key+": "+string(name), given[name], 0, 1e9); err != nil {
			return err
		}
		weights[parsed] += given[name]
		sum += given[name]
	}
	if given != nil && sum == 0 {
		return fmt.Errorf("%s: no weight is above 0", key)
	}
	return nil
}

func parseKind(name string) (mix.Kind, error) {
	if !slices.Contains(mix.Kinds, mix.Kind(name)) {
		return "", fmt.Errorf("is not one of %v", mix.Kinds)
	}
	return mix.Kind(name), nil
}

func parseProduct(name string) (trade.ProductCode, error) {
	if name == string(mix.Others) {
		return mix.Others, nil
	}
	return trade.ParseProductCode(name)
}
