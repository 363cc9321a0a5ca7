package client_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/tesgate/tesgate/client"
	"github.com/tesgate/tesgate/trade"
)

// Reserve before entry, then confirm once Eurex has taken the trade.
func Example() {
	gateway, err := client.New("http://127.0.0.1:8080", client.Options{Key: os.Getenv("TESGATE_KEY")})
	if err != nil {
		log.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()

	expiry, _ := trade.ParseExpiry("2027-03")
	price, _ := trade.ParsePrice("5801.5")
	verdict, err := gateway.Reserve(ctx, trade.Trade{
		ID: "T-1001", Account: "ACME", Side: trade.Buy, Quantity: 2000, Price: price,
		Contract: trade.Contract{Product: "FESX", Expiry: expiry},
	})
	switch {
	case err != nil:
		fmt.Println("no verdict, so do not enter the trade:", err)
	case !verdict.Accepted():
		fmt.Println("rejected:", verdict.Reasons[0].Message)
	default:
		// Enter the trade in T7 here. If that fails, call Release.
		if err := gateway.Confirm(ctx, "T-1001", "4711"); err != nil {
			fmt.Println("entered, but not confirmed:", err)
		}
	}
}
