package portal

import (
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"
	"golang.org/x/net/idna"

	"keybridge/internal/text"
	"keybridge/lifecycle/license"
)

const sitesOnAPage = 25

// site is an active site, and in a bundle the products that it has not all of.
type site struct {
	license.Seat
	Only []string
}

// siteList is one page of a license's active sites.
type siteList struct {
	LicenseID int64
	Rows      []site
	Find      string
	Found     int
	// Page counts from 1. Previous and Next are 0 where there is no such page.
	Page, Pages, Previous, Next int
	OnItsOwn                    bool   // it is not on the page of all licenses
	Anchor                      string // keeps the customer's place on that page
}

// sitesOf looks closely only at the sites of one page, because each look goes through all seats.
func sitesOf(l license.License, find string, page int) siteList {
	seats := slices.DeleteFunc(l.Sites(""), func(seat license.Seat) bool { return !isFound(seat.Site, find) })
	list := siteList{LicenseID: l.ID, Find: find, Found: len(seats), Pages: max(1, (len(seats)+sitesOnAPage-1)/sitesOnAPage)}
	list.Page = min(max(page, 1), list.Pages) // the last page goes when its last site is released
	if list.Previous = list.Page - 1; list.Page < list.Pages {
		list.Next = list.Page + 1
	}
	for _, seat := range seats[list.Previous*sitesOnAPage : min(list.Page*sitesOnAPage, len(seats))] {
		list.Rows = append(list.Rows, site{Seat: seat, Only: partsOn(l, seat.Site)})
	}
	return list
}

// isFound takes an international name in either spelling.
func isFound(host, find string) bool {
	if strings.Contains(host, find) {
		return true
	}
	spelled, err := idna.ToUnicode(host)
	return err == nil && strings.Contains(spelled, find)
}

// partsOn names the products of a bundle that a site has, unless it has them all.
func partsOn(l license.License, host string) (names []string) {
	if l.IsActiveOn(host, "") {
		return nil
	}
	for _, part := range l.Plan.Product.Parts {
		if l.HasSeat(host, part.Slug) {
			names = append(names, part.Name)
		}
	}
	return names
}

// Route leads to a page of the same search.
func (list siteList) Route(page int) string {
	return sitesRoute(list.LicenseID, list.Find, page)
}

func sitesRoute(licenseID int64, find string, page int) string {
	fields := url.Values{"page": {strconv.Itoa(page)}}
	if find != "" {
		fields.Set("find", find)
	}
	return fmt.Sprintf("%s/licenses/%d/sites?%s", home, licenseID, fields.Encode())
}

// partOfSite reads a search, which may be a pasted address.
func partOfSite(typed string) string {
	find := strings.ToLower(text.Line(typed, 255))
	if _, rest, found := strings.Cut(find, "://"); found {
		find = rest
	}
	find, _, _ = strings.Cut(find, "/")
	return license.WithoutWWW(find)
}

func (p *portal) listSites(c *gin.Context) error {
	l, err := p.ownLicense(c)
	if err != nil {
		return err
	}
	page, _ := strconv.Atoi(c.Query("page")) // anything else is the first
	view := card{Record: l, SiteList: sitesOf(l.License, partOfSite(c.Query("find")), page)}
	view.SiteList.OnItsOwn = true
	return p.pages.Show(c, "sites", view)
}
