package releases

import (
	"encoding/base64"
	"net/url"
	"path"
	"strconv"
	"strings"
	"time"

	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

const (
	fileLinkLife = 5 * time.Minute
	// WordPress keeps a package's URL for half a day, and on a quiet site for longer.
	packageLinkLife = 7 * 24 * time.Hour
)

// The routes of signed links, which go on with a token and a file name.
const (
	filePath    = "/v1/files/"
	packagePath = "/v1/wp/package/"
)

// links makes and reads URLs that carry signed fields. A token works only on the route for which it was made.
type links struct {
	base  string
	vault *lifecycle.Vault
}

func (l links) make(route, file string, expires time.Time, fields ...string) string {
	name := path.Base(file)
	claims := base64.RawURLEncoding.EncodeToString([]byte(strconv.FormatInt(expires.Unix(), 10) + " " + strings.Join(fields, " ")))
	return l.base + route + claims + "." + base64.RawURLEncoding.EncodeToString(l.vault.SignLink(route, claims+"/"+name)) + "/" + name
}

// read gives the fields of a link that is ours and unchanged.
func (l links) read(route, token, name string) (fields []string, expires time.Time, err error) {
	claims, written, _ := strings.Cut(token, ".")
	if signature, err := base64.RawURLEncoding.DecodeString(written); err != nil || !l.vault.IsOurLink(route, claims+"/"+name, signature) {
		return nil, expires, license.Refuse(CodeBadLink, "This download link is not valid.")
	}
	decoded, err := base64.RawURLEncoding.DecodeString(claims)
	if err != nil {
		return nil, expires, err
	}
	fields = strings.Split(string(decoded), " ")
	seconds, err := strconv.ParseInt(fields[0], 10, 64)
	return fields[1:], time.Unix(seconds, 0), err
}

// changelog is the public page of a release's changes. It names the version unless that is the usual one of its channel.
func (l links) changelog(product *catalog.Product, release Release, isUsual bool) string {
	address := l.base + "/v1/wp/changelog/" + product.Slug
	switch {
	case !isUsual:
		return address + "?version=" + url.QueryEscape(release.Version)
	case release.Beta:
		return address + "?channel=beta"
	}
	return address
}

// images gives the URLs of a release's icons or banners, by size.
func (l links) images(release Release, kind string) map[string]string {
	addresses := map[string]string{}
	for _, image := range imageSizes {
		if name := release.Images[image.size]; name != "" && image.kind == kind {
			addresses[image.size] = l.base + "/v1/wp/images/" + name
		}
	}
	return addresses
}
