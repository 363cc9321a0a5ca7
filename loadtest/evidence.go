package loadtest

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/user"
	"runtime"
	"time"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/progress"
)

// stressStatement says which of the two tests of RTS 6 the run shows. It is empty without a peak.
func (r *Result) stressStatement() []string {
	t := r.Thresholds
	if t.Peak == 0 && t.PeakVolume == 0 {
		return nil
	}
	sentences := []string{
		"Article 10 of MiFID II's RTS 6 asks for two tests, each at twice the peak of the past six months.",
		"Messages: " + r.messageTest(), "Trade volume: " + r.volumeTest(),
	}
	switch {
	case r.Rehearsal:
		sentences = append(sentences, "This was a gateway started for the run, so it is no evidence for the one that you trade through.")
	case r.Passed && t.Peak > 0 && t.PeakVolume > 0:
		sentences = append(sentences, "Both are met by this gateway, for a run of "+elapsed(r.DurationS)+".")
	default:
		sentences = append(sentences, "This run alone does not meet Article 10.")
	}
	return sentences
}

func (r *Result) messageTest() string {
	peak := r.Thresholds.Peak
	if peak == 0 {
		return "not tested; that takes --peak."
	}
	asked := fmt.Sprintf("%s requests a second for a peak of %s.", count(stressFactor*peak), count(peak))
	held := fmt.Sprintf("held %s, %v times the peak, with a p99 within %s",
		count(r.HeldRate), r.Headroom, duration(r.Thresholds.holdingP99()))
	return asked + r.shows(r.HeldRate >= stressFactor*peak, held)
}

func (r *Result) volumeTest() string {
	peak := r.Thresholds.PeakVolume
	if peak == 0 {
		return "not tested; that takes --peak-volume and reservations."
	}
	asked := fmt.Sprintf("%s contracts for a busiest day of %s.", count(stressFactor*peak), count(peak))
	reserved := fmt.Sprintf("reserved %s contracts in %s trades", count(r.ReservedContracts), count(r.Reserved))
	return asked + r.shows(float64(r.ReservedContracts) >= stressFactor*peak, reserved)
}

func (r *Result) shows(enough bool, did string) string {
	switch {
	case !enough:
		return " This run does not show that: it " + did + "."
	case !r.Passed:
		return " This run " + did + ", but it failed on other grounds and is no evidence."
	}
	return " This run shows it: the gateway " + did + " and every verdict right."
}

func machine() string {
	host, _ := os.Hostname() // an unknown name is no reason to lose a run
	return fmt.Sprintf("%s (%s/%s, %d cores)", cmp.Or(host, "an unnamed host"), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
}

type caller struct {
	KeysRequired bool   `json:"keys_required"`
	Name         string `json:"name"`
}

func (r *run) ranBy(ctx context.Context) string {
	who := r.RanBy
	if account, err := user.Current(); err == nil {
		who = cmp.Or(who, account.Username)
	}
	who = cmp.Or(who, "an unknown user")
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	if key, err := apiclient.Get[caller](ctx, r.gateway, "/v1/whoami", nil); err == nil && key.KeysRequired {
		who += ", with the key " + key.Name
	}
	return progress.Plain(who, 200)
}
