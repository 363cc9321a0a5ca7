package gateway

func (g *Gateway) varianceRoutes() []route { return nil }
