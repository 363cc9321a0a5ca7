package loadtest

import (
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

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
	spec scenarioFile
	text []byte
}

type scenarioFile struct {
	Version        int                           `yaml:"version"`
	Name           string                        `yaml:"name"`
	About          string                        `yaml:"about"`
	Seed           uint64                        `yaml:"seed"`
	ExpiryDay      bool                          `yaml:"expiry_day"`
	StopWhenBroken bool                          `yaml:"stop_when_broken"`
	Mix            map[mix.Kind]float64          `yaml:"mix"`
	Products       map[trade.ProductCode]float64 `yaml:"products"`
	RejectPercent  float64                       `yaml:"reject_percent"`
	ReservePercent *float64                      `yaml:"reserve_percent"`
	Accounts       int                           `yaml:"accounts"`
	MarketUpdates  float64                       `yaml:"market_updates"`
	Phases         []phaseSpec                   `yaml:"phases"`
	Replay         *replaySpec                   `yaml:"replay"`
	Thresholds     thresholdSpec                 `yaml:"thresholds"`
}

func (f *scenarioFile) reservePercent() float64 { return *cmp.Or(f.ReservePercent, new(100.0)) }

type phaseSpec struct {
	Name     string        `yaml:"name"`
	Clock    clockSpan     `yaml:"clock"`
	Duration time.Duration `yaml:"duration"`
	Rate     float64       `yaml:"rate"`
	RateTo   *float64      `yaml:"rate_to"`
	Swap     bool          `yaml:"swap"`
}

func (p phaseSpec) endRate() float64 { return *cmp.Or(p.RateTo, &p.Rate) }

type replaySpec struct {
	File  string  `yaml:"file"`
	Speed float64 `yaml:"speed"`
	Rate  float64 `yaml:"rate"`
}

type thresholdSpec struct {
	P99                 time.Duration `yaml:"p99"`
	ErrorPercent        float64       `yaml:"error_percent"`
	MinRate             float64       `yaml:"min_rate"`
	MemoryGrowthPercent float64       `yaml:"memory_growth_percent"`
	Peak                float64       `yaml:"peak"`
	PeakVolume          float64       `yaml:"peak_volume"`
}

// Scenarios lists the names of the built-in scenarios.
func Scenarios() []string {
	files, _ := fs.Glob(builtIn, "scenarios/*.yaml")
	for i, file := range files {
		files[i] = strings.TrimSuffix(strings.TrimPrefix(file, "scenarios/"), ".yaml")
	}
	return files
}

// LoadScenario returns the built-in scenario of that name, or else reads the YAML file at that path.
func LoadScenario(name string) (*Scenario, error) {
	text, err := builtIn.ReadFile("scenarios/" + name + ".yaml")
	if err != nil {
		text, err = readText(name, maxScenarioBytes)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%q is neither a file nor one of the scenarios %s", name, strings.Join(Scenarios(), ", "))
	}
	if err != nil {
		return nil, err
	}
	s := &Scenario{text: text}
	if s.spec, err = decodeScenario(text); err == nil {
		err = s.spec.check()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	s.spec.Name = cmp.Or(s.spec.Name, strings.TrimSuffix(filepath.Base(name), filepath.Ext(name)))
	if replay := s.spec.Replay; replay != nil && replay.File != "" && !filepath.IsAbs(replay.File) {
		replay.File = filepath.Join(filepath.Dir(name), replay.File)
	}
	return s, nil
}

// About says in a line what the scenario is for.
func (s *Scenario) About() string { return s.spec.About }

// Replays reports whether the trades come from a file.
func (s *Scenario) Replays() bool { return s.spec.Replay != nil }

// NamesAccounts reports whether its checks name accounts, where a run may set those up.
func (s *Scenario) NamesAccounts() bool { return s.spec.Accounts > 0 }

// String returns the scenario's file.
func (s *Scenario) String() string { return string(s.text) }

// Thresholds returns what the scenario asks of a run.
func (s *Scenario) Thresholds() Thresholds {
	t := s.spec.Thresholds
	return Thresholds{milliseconds(t.P99), t.ErrorPercent, t.MinRate, t.MemoryGrowthPercent, t.Peak, t.PeakVolume}
}

func readText(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(table.Decode(file), limit+1))
	if int64(len(data)) > limit {
		return nil, fmt.Errorf("%s is larger than %s KiB", path, count(limit>>10))
	}
	return data, err
}

// within also refuses NaN.
func within(name string, value, low, high float64) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s is %v, but must be from %s to %s", name, value, count(low), count(high))
}

// check fills in what the file leaves out, and names all that is wrong with it.
func (f *scenarioFile) check() error {
	errs := []error{
		within("reject_percent", f.RejectPercent, 0, 100),
		within("reserve_percent", f.reservePercent(), 0, 100),
		within("accounts", float64(f.Accounts), 0, maxAccounts),
		within("market_updates", f.MarketUpdates, 0, maxMarketUpdates),
		(&Scenario{spec: *f}).Thresholds().check(),
		f.checkMix(), f.checkProducts(),
	}
	switch {
	case f.Replay != nil && len(f.Phases) > 0:
		errs = append(errs, errors.New("a scenario has phases or a replay, not both"))
	case f.Replay != nil:
		errs = append(errs, within("replay: speed", f.Replay.Speed, 0, maxRate), within("replay: rate", f.Replay.Rate, 0, maxRate))
	case len(f.Phases) == 0 || len(f.Phases) > maxPhases:
		errs = append(errs, fmt.Errorf("a scenario needs 1 to %d phases, such as: phases: [{duration: 30s, rate: 1000}]", maxPhases))
	}
	for i := range f.Phases {
		p, place := &f.Phases[i], fmt.Sprintf("phase %d", i+1)
		p.Name = cmp.Or(p.Name, place)
		if p.Duration <= 0 || p.Duration > maxDuration {
			errs = append(errs, fmt.Errorf("%s needs a duration such as 30s, of at most a week", place))
		}
		errs = append(errs, cmp.Or(within(place+": rate", p.Rate, 0, maxRate), within(place+": rate_to", p.endRate(), 0, maxRate)))
	}
	if len(f.Phases) > 0 && topRate(f.Phases) == 0 {
		errs = append(errs, errors.New("no phase has a rate"))
	}
	return errors.Join(errs...)
}

func (f *scenarioFile) checkMix() error {
	if f.Mix == nil {
		f.Mix = map[mix.Kind]float64{mix.Future: 1}
	}
	for _, kind := range slices.Sorted(maps.Keys(f.Mix)) {
		if !slices.Contains(mix.Kinds(), kind) {
			return fmt.Errorf("mix: %q is not one of %v", kind, mix.Kinds())
		}
	}
	return checkWeights("mix", f.Mix)
}

func (f *scenarioFile) checkProducts() error {
	if f.Products == nil {
		return nil
	}
	products := map[trade.ProductCode]float64{}
	for name, weight := range f.Products {
		code, err := trade.ParseProductCode(string(name))
		if name == mix.Others {
			code = name
		} else if err != nil {
			return fmt.Errorf("products: %q %w", name, err)
		}
		products[code] += weight
	}
	f.Products = products
	return checkWeights("products", products)
}

func checkWeights[K ~string](key string, weights map[K]float64) error {
	sum := 0.0
	for _, name := range slices.Sorted(maps.Keys(weights)) {
		if err := within(key+": "+string(name), weights[name], 0, 1e9); err != nil {
			return err
		}
		sum += weights[name]
	}
	if sum == 0 {
		return fmt.Errorf("%s: no weight is above 0", key)
	}
	return nil
}

func topRate(phases []phaseSpec) (top float64) {
	for _, p := range phases {
		top = max(top, p.Rate, p.endRate())
	}
	return top
}

func totalDuration(phases []phaseSpec) (total time.Duration) {
	for _, p := range phases {
		total += p.Duration
	}
	return total
}

// scale keeps the shape of phases, with rate as their highest and duration as their sum. Zero changes nothing.
func scale(phases []phaseSpec, rate float64, duration time.Duration) []phaseSpec {
	top, total := topRate(phases), totalDuration(phases)
	rate, duration = cmp.Or(rate, top), cmp.Or(duration, total)
	scaled, left := slices.Clone(phases), duration
	for i := range scaled {
		p := &scaled[i]
		p.Rate, p.RateTo = p.Rate*rate/top, new(p.endRate()*rate/top)
		p.Duration = time.Duration(float64(p.Duration) * (float64(duration) / float64(total)))
		left -= p.Duration
	}
	scaled[len(scaled)-1].Duration += left
	return scaled
}
