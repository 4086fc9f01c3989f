package admin

import (
	"github.com/gin-gonic/gin"

	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/lifecycle/shape"
)

type suspect struct {
	License        shape.License       `json:"license"`
	Reasons        []license.Suspicion `json:"reasons"`
	ActiveSites    int                 `json:"active_sites"`
	ActiveNetworks int                 `json:"active_networks"`
	NewSites       int                 `json:"new_sites"`
	NewNetworks    int                 `json:"new_networks"`
	RefusedSites   int                 `json:"refused_sites"`
	Refusals       int                 `json:"refusals"`
}

func (a API) listSuspects(c *gin.Context) error {
	return answerList(c, a.Query.Suspects, func(s query.Suspect) suspect {
		u := s.Usage
		return suspect{
			License: shape.LicenseOf(s.Record, a.Licenses.Now()), Reasons: s.Reasons, ActiveSites: u.ActiveSites, ActiveNetworks: u.ActiveNetworks,
			NewSites: u.NewSites, NewNetworks: u.NewNetworks, RefusedSites: u.RefusedSites, Refusals: u.Refusals,
		}
	})
}
