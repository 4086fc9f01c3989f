package releases

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"keybridge/lifecycle/catalog"
)

// review is a new release among those that are served already.
type review struct {
	Release
	slug   string
	others []Release // in its channel, the highest first
	last   *Release  // the one that most sites come from, if there is one
	before *Release  // the nearest of all. Some sites may run it, though it is a beta or withdrawn
}

func newReview(release Release, slug string, all []Release) review {
	all = slices.DeleteFunc(all, func(other Release) bool { return other.VersionKey == release.VersionKey })
	r := review{Release: release, slug: slug, before: nearest(all, release.Version)}
	for _, other := range all {
		if other.WithdrawnAt == nil && (release.Beta || !other.Beta) {
			r.others = append(r.others, other)
		}
	}
	r.last = cmp.Or(nearest(r.others, release.Version), r.before)
	return r
}

// nearest gives the nearest release below a version, or else the nearest above, to which its sites will go.
func nearest(highestFirst []Release, version string) (found *Release) {
	for i := range highestFirst {
		if found = &highestFirst[i]; Compare(found.Version, version) < 0 {
			break
		}
	}
	return found
}

// harms says what the release would do to sites. Only force publishes it then.
func (r review) harms() []string {
	return spoken(r.movedFolder(), r.movedMainFile(), cmp.Or(r.droppedSigner(r.last), r.droppedSigner(r.before)))
}

// surprises says what a vendor may not expect.
func (r review) surprises() []string {
	return spoken(r.outranksFinal(), r.isOutranked(), r.needsMore(), r.leavesCustomersNothing())
}

func spoken(sentences ...string) []string {
	return slices.DeleteFunc(sentences, func(s string) bool { return s == "" })
}

// FolderOf gives the folder into which a release installs.
func FolderOf(r Release, slug string) string {
	folder, _ := path.Split(r.MainFile)
	return cmp.Or(strings.TrimSuffix(folder, "/"), slug)
}

func (r review) movedFolder() string {
	folder, want := FolderOf(r.Release, r.slug), r.slug
	if r.last != nil {
		want = FolderOf(*r.last, r.slug)
	} else if strings.EqualFold(folder, r.slug) {
		want = folder
	}
	if folder == want {
		return ""
	}
	return fmt.Sprintf("The zip's folder is %.200q. It must be %s, or WordPress installs the update beside the old version.", folder, want)
}

func (r review) movedMainFile() string {
	if r.last == nil || r.last.MainFile == "" || path.Base(r.MainFile) == path.Base(r.last.MainFile) {
		return ""
	}
	return fmt.Sprintf("The main file is %.200q, and in %s it is %.200q. WordPress turns the plugin off when an update renames it.",
		path.Base(r.MainFile), r.last.Version, path.Base(r.last.MainFile))
}

func (r review) droppedSigner(earlier *Release) string {
	if earlier == nil {
		return ""
	}
	for _, key := range SignersOf(*earlier) {
		if !slices.Contains(SignersOf(r.Release), key) {
			return fmt.Sprintf("%s is signed with the key %s, and this zip is not. Sites that have that key refuse it.", earlier.Version, key)
		}
	}
	return ""
}

var finalVersion = regexp.MustCompile(`^[vV]?\d+(\.\d+)*`)

func (r review) outranksFinal() string {
	final := finalVersion.FindString(r.Version)
	isEarly := r.Beta || strings.Contains(r.Version, "pre")
	if !isEarly || final == "" || Compare(r.Version, final) <= 0 {
		return ""
	}
	return fmt.Sprintf("WordPress counts %s as higher than %s, so a site that installs it is never offered %[2]s. A name such as %[2]s-beta1 sorts lower.", r.Version, final)
}

func (r review) isOutranked() string {
	highest := Audience{Beta: true}.choose(r.others)
	if highest == nil || Compare(highest.Version, r.Version) < 0 {
		return ""
	}
	return fmt.Sprintf("Sites are still offered %s if they can run it, because WordPress counts it as higher.", highest.Version)
}

func (r review) needsMore() string {
	if r.last == nil || Compare(r.last.Version, r.Version) > 0 {
		return ""
	}
	var needs []string
	if isTooOld(r.last.RequiresPHP, r.RequiresPHP) {
		needs = append(needs, "PHP "+r.RequiresPHP)
	}
	if isTooOld(r.last.Requires, r.Requires) {
		needs = append(needs, "WordPress "+r.Requires)
	}
	if needs == nil {
		return ""
	}
	return fmt.Sprintf("It needs %s, which is more than %s needs. Sites that have less do not get it.", strings.Join(needs, " and "), r.last.Version)
}

func (r review) leavesCustomersNothing() string {
	if r.Beta || r.Rollout == Everyone || (Audience{}).choose(r.others) != nil {
		return ""
	}
	return "Customers have nothing to download in the portal until a release is rolled out to 100%."
}

func (s *Service) review(ctx context.Context, product *catalog.Product, release Release) (review, error) {
	all, err := s.List(ctx, product)
	r := newReview(release, product.Slug, all)
	if r.last != nil && r.last.MainFile == "" {
		r.last.MainFile = s.mainFileIn(ctx, product, r.last.File)
	}
	return r, err
}

// mainFileIn reads the zip of a release whose main file was not stored. A lost zip gives nothing, and must not stop the next release.
func (s *Service) mainFileIn(ctx context.Context, product *catalog.Product, file string) string {
	content, err := s.storage.open(ctx, file)
	if err != nil {
		return ""
	}
	defer func() { _ = content.Close() }()
	size, err := content.Seek(0, io.SeekEnd)
	if err != nil {
		return ""
	}
	zip, err := listArchive(content, size, product.Slug)
	if err != nil {
		return ""
	}
	h, err := zip.mainHeader(product)
	if err != nil {
		return ""
	}
	return path.Join(zip.folder, h.file)
}
