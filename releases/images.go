package releases

import (
	"context"
	"crypto/sha256"
	"fmt"
	"net/http"
	"path"
	"strings"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// maxImageBytes keeps an image within the smallest packet that a MySQL server takes by default.
const maxImageBytes = 2 << 20

const icon, banner = "icon", "banner"

// imageSizes is the names that wordpress.org gives to the files of icons and banners.
var imageSizes = []struct{ kind, size, file string }{
	{icon, "1x", "icon-128x128"},
	{icon, "2x", "icon-256x256"},
	{icon, "svg", "icon"},
	{banner, "low", "banner-772x250"},
	{banner, "high", "banner-1544x500"},
}

var imageTypes = map[string]string{".png": "image/png", ".jpg": "image/jpeg", ".gif": "image/gif", ".webp": "image/webp", ".svg": "image/svg+xml"}

// image finds the file for one size.
func (a archive) image(size, file string) string {
	endings := []string{".png", ".jpg", ".jpeg", ".gif", ".webp"}
	if size == "svg" {
		endings = []string{".svg"}
	}
	var names []string
	for _, folder := range []string{".wordpress-org", "assets", "."} {
		for _, ending := range endings {
			names = append(names, path.Join(folder, file+ending))
		}
	}
	return a.find(names...)
}

// readImages adds the icons and banners. One that cannot be used is only warned of, since the release works without it.
func (d *description) readImages(zip archive) error {
	for _, wanted := range imageSizes {
		name := zip.image(wanted.size, wanted.file)
		if name == "" {
			continue
		}
		content, fits, err := zip.read(name, maxImageBytes)
		if err != nil {
			return err
		}
		switch ending := endingOf(name, content); {
		case !fits:
			d.warn("%s is not shown, because it is over the limit of %d MiB.", name, maxImageBytes>>20)
		case ending == "":
			d.warn("%s is not shown, because it is no image.", name)
		default:
			image := models.Image{Name: fmt.Sprintf("%x%s", sha256.Sum256(content), ending), Content: content}
			d.Images[wanted.size], d.images = image.Name, append(d.images, image)
		}
	}
	return nil
}

// endingOf goes by the content, since a JPEG is often named .png.
func endingOf(name string, content []byte) string {
	if strings.EqualFold(path.Ext(name), ".svg") && strings.Contains(string(content), "<svg") {
		return ".svg"
	}
	detected := http.DetectContentType(content)
	for ending, contentType := range imageTypes {
		if contentType == detected {
			return ending
		}
	}
	return ""
}

// Image gives an icon or a banner by the name in its URL.
func (s *Service) Image(ctx context.Context, name string) (content []byte, contentType string, err error) {
	image, err := s.imageNamed(ctx, name)
	if err != nil {
		return nil, "", err
	}
	if image == nil {
		return nil, "", license.Refuse(license.CodeNotFound, "There is no such image.")
	}
	return image.Content, imageTypes[path.Ext(image.Name)], nil
}
