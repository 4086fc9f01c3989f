package admin

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/report"
)

type figures struct {
	CountedAt         *time.Time  `json:"counted_at"`
	Renewals          []monthRate `json:"renewals"`
	Trials            []monthRate `json:"trials"`
	VersionsCountedAt *time.Time  `json:"versions_counted_at"`
	Plugin            []share     `json:"plugin_versions"`
	WordPress         []share     `json:"wp_versions"`
	PHP               []share     `json:"php_versions"`
}

type monthRate struct {
	Month report.Month `json:"month"`
	report.Rate
	Percent *float64 `json:"percent"`
	Final   bool     `json:"final"`
}

type share struct {
	Product string  `json:"product,omitempty"`
	Version *string `json:"version"`
	Sites   int64   `json:"sites"`
	Percent float64 `json:"percent"`
}

func (a API) showReport(c *gin.Context) error {
	fields, err := edge.Query(c)
	if err != nil {
		return err
	}
	r, err := a.Query.Report(c.Request.Context(), fields, a.Zone)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, figures{
		CountedAt: unlessZero(r.CountedAt), Renewals: ratesOf(r.Renewals), Trials: ratesOf(r.Trials),
		VersionsCountedAt: unlessZero(r.VersionsAt), Plugin: sharesOf(r.Plugin), WordPress: sharesOf(r.WordPress), PHP: sharesOf(r.PHP),
	})
	return nil
}

func unlessZero(t time.Time) *time.Time {
	if t.IsZero() {
		return nil
	}
	return edge.Time(&t)
}

func ratesOf(months []report.MonthRate) []monthRate {
	rates := make([]monthRate, len(months))
	for i, m := range months {
		if rates[i] = (monthRate{Month: m.Month, Rate: m.Rate, Final: m.Final}); m.Ended > 0 {
			rates[i].Percent = new(m.Percent())
		}
	}
	return rates
}

func sharesOf(versions []report.Share) []share {
	shares := make([]share, len(versions))
	for i, v := range versions {
		shares[i] = share{Product: v.Product, Version: edge.OrNull(v.Version), Sites: v.Sites, Percent: v.Percent}
	}
	return shares
}
