package admin

import (
	"encoding/json"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/brand"
)

type brandAnswer struct {
	Name         *string      `json:"name"`
	Color        *brand.Color `json:"color"`
	SupportEmail *string      `json:"support_email"`
	Language     string       `json:"language"`
	LogoURL      *string      `json:"logo_url"`
}

func (a API) showBrand(c *gin.Context) error {
	b, err := a.Brand.Current(c.Request.Context())
	if err != nil {
		return err
	}
	answer := brandAnswer{Name: edge.OrNull(b.Name), Color: edge.OrNull(b.Color), SupportEmail: edge.OrNull(b.SupportEmail), Language: b.DefaultLanguage().Tag}
	if b.Logo != nil {
		answer.LogoURL = new(a.URL + b.Logo.Route())
	}
	c.JSON(http.StatusOK, answer)
	return nil
}

// clearable is a string for which null means "". It is nil if the field was left out.
type clearable struct{ value *string }

func (s *clearable) UnmarshalJSON(data []byte) error {
	s.value = new("")
	return json.Unmarshal(data, s.value)
}

type editBrandRequest struct {
	Name         clearable `json:"name"`
	Color        clearable `json:"color"`
	SupportEmail clearable `json:"support_email"`
	Language     clearable `json:"language"`
}

func (a API) editBrand(c *gin.Context) error {
	var request editBrandRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	change := brand.Change{Name: request.Name.value, Color: request.Color.value, SupportEmail: request.SupportEmail.value, Language: request.Language.value}
	if err := a.Brand.Edit(c.Request.Context(), change); err != nil {
		return err
	}
	return a.showBrand(c)
}

func (a API) setLogo(c *gin.Context) error {
	upload, err := readFile(c, brand.MaxLogoBytes)
	if err != nil {
		return err
	}
	if err := a.Brand.SetLogo(c.Request.Context(), upload); err != nil {
		return err
	}
	return a.showBrand(c)
}

func (a API) removeLogo(c *gin.Context) error {
	if err := a.Brand.RemoveLogo(c.Request.Context()); err != nil {
		return err
	}
	return a.showBrand(c)
}

func readFile(c *gin.Context, limit int64) ([]byte, error) {
	if strings.HasPrefix(c.ContentType(), "multipart/") {
		return nil, edge.Invalid("The body must be the file itself, not a form. With curl, use --data-binary @FILE.")
	}
	return edge.ReadAll(c, limit)
}
