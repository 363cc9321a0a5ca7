package levels

import (
	"strconv"
	"testing"

	"github.com/tesgate/tesgate/trade"
)

func TestAWatchMissesNoChangeHoweverManyProductsItHolds(t *testing.T) {
	var watch Watch
	var products []trade.ProductCode
	for i := range 40 {
		products = append(products, trade.ProductCode("F"+strconv.Itoa(i)))
		watch.Add(products[i])
		for _, fed := range products {
			var generations Generations
			generations[SlotOf(fed)] = 7
			if generations.Of(&watch, 7) != 7 {
				t.Fatalf("a watch of %d products misses %s", len(products), fed)
			}
		}
	}
}

func TestAWatchIgnoresOtherProducts(t *testing.T) {
	var watch Watch
	var generations Generations
	watch.Add("FESX")
	generations[SlotOf("FDAX")] = 7
	if generations.Of(&watch, 7) != 0 {
		t.Error("FDAX has changed FESX's generation")
	}
}
