package levels

import (
	"slices"

	"github.com/tesgate/tesgate/trade"
)

// Generations tells at a glance whether any of a few products has been fed, where a map would miss the CPU's caches
// several times for each. Products share its slots, so it may see a change where there is none, but misses none.
type Generations [1024]uint64

// SlotOf returns a product's place in Generations.
func SlotOf(product trade.ProductCode) uint16 {
	hash := uint32(2166136261)
	for i := range len(product) {
		hash = (hash ^ uint32(product[i])) * 16777619
	}
	return uint16((hash ^ hash>>16) % uint32(len(Generations{})))
}

// Watch is a set of products. It has no pointer, so it can lie beside what was worked out from them.
type Watch struct {
	count uint16
	slots [23]uint16
}

// Add watches one more product. A set that is full watches all.
func (w *Watch) Add(product trade.ProductCode) {
	slot := SlotOf(product)
	switch {
	case int(w.count) >= len(w.slots):
		w.count = uint16(len(w.slots)) + 1
	case !slices.Contains(w.slots[:w.count], slot):
		w.slots[w.count] = slot
		w.count++
	}
}

// Of returns the greatest generation among the watched products, or whole where all are watched.
// A generation is given out once, so the greatest tells the state of them all.
func (g *Generations) Of(w *Watch, whole uint64) (greatest uint64) {
	if int(w.count) > len(w.slots) {
		return whole
	}
	for _, slot := range w.slots[:w.count] {
		greatest = max(greatest, g[slot%uint16(len(g))])
	}
	return greatest
}
