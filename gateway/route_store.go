package gateway

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/tesgate/tesgate/limits"
)

// storeHealth shares one probe among those who ask, and leaves it behind if it is slow.
func (g *Gateway) storeHealth() limits.Health {
	select {
	case answer := <-g.probing.DoChan("", func() (any, error) { return g.book.Health(), nil }):
		return answer.Val.(limits.Health)
	case <-time.After(900 * time.Millisecond):
		return limits.Health{Unreadable: errors.New("no answer in time")}
	}
}

// storeProblems adds the causes only on request: they may name hosts and files.
func storeProblems(h limits.Health, withCauses bool) problems {
	found := problems{}
	failure := func(cause error, problem string) {
		if withCauses {
			problem += fmt.Sprint(": ", cause)
		}
		found.note(cause != nil, problem)
	}
	failure(h.Unreadable, "the store of the limits does not answer")
	failure(h.Unwritable, "the store of the limits takes no writes")
	failure(h.Unwitnessed, "the store's witness file cannot be written")
	failure(h.Damage, "a part of the store is damaged")
	found.note(len(h.UnstoredStops) > 0, "a stop binds on this gateway only, until the store takes it")
	found.note(100*h.UsedBytes > 80*h.MaxBytes && h.MaxBytes > 0,
		"Redis has used over 80 % of its memory: archive the oldest days of the journal")
	if h.Incident != nil {
		found = append(found, "risk has yet to acknowledge an incident of the store: "+h.Incident.Message)
	}
	found.note(h.ClockOffset != 0, fmt.Sprintf("the gateway's clock is %s off that of Redis", h.ClockOffset.Abs()))
	found.note(h.LimitsMissing, "no limits are set up, and this gateway requires them")
	return found
}

// StoreState is what a gateway finds of the store of the limits.
type StoreState struct {
	// Store is "file" or "redis".
	Store     string           `json:"store"`
	OK        bool             `json:"ok"`
	Problems  []string         `json:"problems"`
	Incident  *limits.Incident `json:"incident,omitzero"`
	UsedBytes int64            `json:"used_bytes,omitzero"`
	MaxBytes  int64            `json:"max_bytes,omitzero"`
}

func (g *Gateway) storeName() string {
	if g.data.Redis != nil {
		return "redis"
	}
	return "file"
}

func showStore(c *call) error { return c.sendStoreState(c.storeHealth()) }

func (c *call) sendStoreState(h limits.Health) error {
	found := storeProblems(h, c.caller.Auditor)
	if h.Incident != nil && !c.caller.Auditor {
		h.Incident = new(*h.Incident)
		h.Incident.LostStops = nil
	}
	return c.reply(StoreState{c.storeName(), len(found) == 0, found, h.Incident, h.UsedBytes, h.MaxBytes})
}

type acknowledging struct {
	because
	Incident string `json:"incident"`
}

func acknowledge(c *call, body acknowledging) error {
	if body.Incident == "" {
		return badRequest.with("incident is missing: GET /v1/store gives its id")
	}
	if err := c.book.Acknowledge(c.caller, body.Incident); err != nil {
		return err
	}
	// A probe that others began before the change would still show the incident.
	return c.sendStoreState(c.book.Health())
}

// sendBackup goes by way of a file, so that a slow client neither holds the store nor takes its size in memory.
func sendBackup(c *call) error {
	file, err := os.CreateTemp("", scratchName)
	if err != nil {
		return err
	}
	err = c.book.Backup(file)
	size, unsized := file.Seek(0, io.SeekCurrent)
	_, unwound := file.Seek(0, io.SeekStart)
	if err := cmp.Or(err, unsized, unwound); err != nil {
		return errors.Join(err, scratchFile{file}.Close())
	}
	c.http.SetContentType("application/octet-stream")
	c.http.Response.Header.Set("Cache-Control", "no-store")
	c.http.SetBodyStream(scratchFile{file}, int(size))
	return nil
}
