package v1

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/releases"
)

type downloadRequest struct {
	Product edge.Text `json:"product" validate:"required"`
	Domain  edge.Text `json:"domain"  validate:"required"`
	Version edge.Text `json:"version" validate:"max=255"`
	edge.Channel
	edge.Versions
}

type downloadAnswer struct {
	URL        string    `json:"url"`
	ExpiresAt  time.Time `json:"expiresAt"`
	Version    string    `json:"version"`
	SHA256     string    `json:"sha256"`
	Signatures []string  `json:"signatures,omitempty"`
}

func (p *Protocol) download(c *gin.Context) error {
	var request downloadRequest
	if err := edge.BindQuery(c, &request); err != nil {
		return err
	}
	o, err := p.gate.Validate(c, edge.Call{
		Key: edge.Text(edge.PathValue(c, "key")), Site: request.Domain, SiteField: "domain", Product: request.Product, Software: request.Running(c),
	})
	if err != nil {
		return err
	}
	link, err := p.releases.Download(c.Request.Context(), o.License, releases.Request{
		Audience: releases.Audience{Site: o.Site, Runs: o.Software, Beta: request.Beta()},
		Product:  o.Product, IP: c.ClientIP(), Version: string(request.Version),
	})
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, downloadAnswer{
		URL: link.URL, ExpiresAt: link.ExpiresAt, Version: link.Release.Version, SHA256: link.Release.SHA256, Signatures: releases.SignaturesOf(link.Release),
	})
	return nil
}
