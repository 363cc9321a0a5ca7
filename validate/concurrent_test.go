package validate_test

import (
	"sync"
	"testing"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/validate"
)

// A check that began before an update of the feed runs beside those that began after it, on the same kept contracts.
func TestChecksOnTwoMarketsDoNotMix(t *testing.T) {
	v := cases(t)
	still := fed(lastAt("FESX 2026-12", "5800"))
	risen := still.With([]refdata.Update{lastAt("FESX 2026-12", "6100")})
	bodies := [][]byte{changed(t, future, `"price":6050`), changed(t, option, `"price":380`)}
	var group sync.WaitGroup
	for _, market := range []*refdata.Market{still, risen, still, risen} {
		group.Go(func() {
			for i := range 2000 {
				if verdict := judge(v, bodies[i%2], market, validate.ForLimits); verdict.Accepted() != (market == risen) {
					t.Errorf("%s: %+v", bodies[i%2], verdict)
					return
				}
			}
		})
	}
	group.Wait()
}
