package gateway

// checkScratch is the memory that a call reuses from one check to the next.
type checkScratch struct{}

func (g *Gateway) checkRoutes() []route { return nil }
