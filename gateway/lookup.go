package gateway

func (g *Gateway) lookupRoutes() []route { return nil }
