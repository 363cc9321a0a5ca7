package gateway

import "testing"

// testDataConfig is what startGateway begins with.
func testDataConfig(testing.TB) DataConfig { return DataConfig{Demo: true} }
