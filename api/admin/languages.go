package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/brand/language"
)

type languageAnswer struct {
	Tag             string   `json:"tag"`
	Name            string   `json:"name"`
	ModelTranslated bool     `json:"model_translated"`
	OwnFile         bool     `json:"own_file"`
	Missing         int      `json:"missing"`
	Faults          []string `json:"faults"`
}

func languageOf(l *language.Language) languageAnswer {
	answer := languageAnswer{Tag: l.Tag, Name: l.Name(), ModelTranslated: l.Shipped != nil, OwnFile: l.Own != nil, Missing: l.Missing(), Faults: []string{}}
	if l.Own != nil {
		answer.Faults = edge.List(l.Own.Faults)
	}
	return answer
}

func (a API) listLanguages(c *gin.Context) error {
	b, err := a.Brand.Current(c.Request.Context())
	if err != nil {
		return err
	}
	var all []languageAnswer
	for _, l := range b.Languages {
		all = append(all, languageOf(l))
	}
	c.JSON(http.StatusOK, gin.H{"data": all})
	return nil
}

func (a API) addTranslation(c *gin.Context) error {
	upload, err := readFile(c, language.MaxFileBytes)
	if err != nil {
		return err
	}
	added, err := a.Brand.AddTranslation(c.Request.Context(), upload)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, languageOf(added))
	return nil
}

func (a API) exportTranslation(c *gin.Context) error {
	b, err := a.Brand.Current(c.Request.Context())
	if err != nil {
		return err
	}
	l, err := b.LanguageTagged(edge.PathValue(c, "language"))
	if err != nil {
		return err
	}
	c.String(http.StatusOK, l.Export())
	return nil
}

func (a API) removeTranslation(c *gin.Context) error {
	if err := a.Brand.RemoveTranslation(c.Request.Context(), edge.PathValue(c, "language")); err != nil {
		return err
	}
	return a.listLanguages(c)
}

func showTranslationTemplate(c *gin.Context) {
	c.String(http.StatusOK, language.Template)
}
