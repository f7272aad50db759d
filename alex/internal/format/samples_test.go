package format

import (
	"fmt"
	"time"
)

// Golden files hold these types and samples, so they must not change.

type (
	// account has a fixed size.
	account struct{ ID, Balance int64 }

	region struct {
		Country string
		zone    uint8
	}
	// orderKey has structs at several depths.
	orderKey struct {
		region
		Placed time.Time `alex:"desc"`
		Route  []struct{ From, To int16 }
		Kinds  tree
	}

	audit    struct{ Author, Größe string }
	lineItem struct {
		Product string
		Price   struct{ Units, Cents int32 }
	}
	// purchase has a struct behind every kind of container, and within itself.
	purchase struct {
		audit
		Lines    []lineItem
		Payer    *account
		Parties  [2]address
		Shares   map[account]address
		Replaces *purchase
	}
)

func sampleAccount(i int) account { return account{int64(i), int64(500 * i)} }

func sampleOrderKey(i int) orderKey {
	return orderKey{
		region: region{fmt.Sprintf("c%02d", i/2), uint8(i)},
		Placed: day(i),
		Route:  []struct{ From, To int16 }{{1, int16(-i)}},
		Kinds:  tree{Kids: []tree{{Label: uint8(i)}}},
	}
}

func samplePurchase(i int) purchase {
	if i%3 == 0 {
		return purchase{}
	}
	line := lineItem{Product: fmt.Sprint("product ", i)}
	line.Price.Units, line.Price.Cents = int32(i), 99
	return purchase{
		audit:    audit{"author", "large"},
		Lines:    []lineItem{line, {}},
		Payer:    new(sampleAccount(i)),
		Parties:  [2]address{{"here", 1}, {"there", 2}},
		Shares:   map[account]address{sampleAccount(1): {"one", 1}, sampleAccount(2): {"two", 2}},
		Replaces: new(samplePurchase(i - 1)),
	}
}

// sampleOffsets are zone offsets in seconds. The first is New York's before standard time.
var sampleOffsets = []int{-(4*3600 + 56*60 + 2), -59, -1, 1, 3208, -5 * 3600}

func sampleZonedTime(i int) time.Time { return day(i).In(time.FixedZone("", sampleOffsets[i])) }
