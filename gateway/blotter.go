package gateway

func (g *Gateway) blotterRoutes() []route { return nil }
