package gateway

import "testing"

// testLimitsConfig is what startGateway begins with.
func testLimitsConfig(testing.TB) LimitsConfig { return LimitsConfig{} }
