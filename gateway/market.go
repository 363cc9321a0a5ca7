package gateway

func (g *Gateway) marketRoutes() []route { return nil }
