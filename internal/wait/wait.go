// Package wait sleeps for as long as a context lasts.
package wait

import (
	"context"
	"time"
)

// For returns after the duration, or with the context's error once that ends.
func For(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
