package gateway

func (g *Gateway) deskRoutes() []route { return nil }
