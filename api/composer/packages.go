package composer

import (
	"net/http"
	"net/url"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/catalog"
	"keybridge/releases"
)

type packagesAnswer struct {
	Packages map[string]map[string]version `json:"packages"`
	Warning  string                        `json:"warning,omitempty"`
}

// version is copied into a customer's lock file, so it holds no secret and nothing that runs out.
type version struct {
	Name        string            `json:"name"`
	Version     string            `json:"version"`
	Type        string            `json:"type"`
	Description string            `json:"description"`
	Homepage    string            `json:"homepage,omitempty"`
	Time        string            `json:"time"`
	Dist        map[string]string `json:"dist"`
	Require     map[string]string `json:"require,omitempty"`
	Conflict    map[string]string `json:"conflict,omitempty"`
	Extra       map[string]string `json:"extra"`
}

// listPackages also lists a product that one of several keys may not download.
// Left out, Composer would look for its name on Packagist, where anyone can publish.
func (r repository) listPackages(c *gin.Context) error {
	outcomes, err := r.signIn(c)
	if err != nil {
		return err
	}
	answer := packagesAnswer{Packages: map[string]map[string]version{}}
	var refusal error
	var mayDownload bool
	for _, product := range productsOf(outcomes) {
		if _, err := holderOf(outcomes, product.Slug); err != nil {
			refusal, answer.Warning = err, product.Name+": "+err.Error()
		} else {
			mayDownload = true
		}
		// Composer itself keeps betas from a project that does not ask for them.
		offered, err := r.releases.Choices(c.Request.Context(), product, releases.Audience{Site: outcomes[0].Site, Beta: true})
		if err != nil {
			return err
		}
		answer.Packages[packageName(r.url, product.Slug)] = r.versionsOf(product, offered)
	}
	if !mayDownload {
		return refusal
	}
	c.JSON(http.StatusOK, answer)
	return nil
}

func productsOf(outcomes []edge.Outcome) (products []*catalog.Product) {
	for _, o := range outcomes {
		products = append(products, o.License.Plan.Product.Parts...)
	}
	return products
}

func (r repository) versionsOf(product *catalog.Product, offered []releases.Release) map[string]version {
	versions := map[string]version{}
	for _, release := range offered {
		if !isReadable(release) {
			continue
		}
		v := version{
			Name: packageName(r.url, product.Slug), Version: release.Version, Type: "wordpress-" + product.Type,
			Description: product.Name, Homepage: release.Homepage, Time: release.PublishedAt.UTC().Format(time.RFC3339),
			Dist: map[string]string{
				"type": "zip", "url": r.url + "/composer/dist/" + product.Slug + "/" + url.PathEscape(release.Version) + ".zip", "reference": release.SHA256,
			},
			Extra: map[string]string{"installer-name": releases.FolderOf(release, product.Slug)},
		}
		if isPlainVersion(release.RequiresPHP) {
			v.Require = map[string]string{"php": ">=" + release.RequiresPHP}
		}
		// WordPress is no platform to Composer, but these are the packages by which projects install it.
		if older := "<" + release.Requires; isPlainVersion(release.Requires) {
			v.Conflict = map[string]string{"roots/wordpress-no-content": older, "roots/wordpress-full": older, "johnpbloch/wordpress-core": older}
		}
		versions[release.Version] = v
	}
	return versions
}
