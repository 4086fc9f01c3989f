package license

import (
	"net/netip"
	"path"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/publicsuffix"
)

// freeStagingSites is how many staging sites of one license take no seat.
const freeStagingSites = 10

// developmentEndings are the private endings that nobody gives a live site.
var developmentEndings = strings.Fields("local test localhost example invalid staging wip loc docksal")

// stagingHosts are the names under which local stacks and hosting companies keep copies of sites.
var stagingHosts = strings.Fields(`
	*.dev.cc *.lndo.site *.docksal.site *.ddev.site *.ngrok.io *.ngrok-free.app
	*.wpengine.com *.wpenginepowered.com *.cloudwaysapps.com *.myftpupload.com *.kinsta.cloud *.kinsta.com
	*.pantheonsite.io *.flywheelsites.com *.flywheelstaging.com *.instawp.xyz *.instawp.co *.instawp.link
	*.wpsandbox.pro *.mystagingwebsite.com *.tempurl.host *.wpmudev.host *.websitepro-staging.com *.websitepro.hosting
	*-dev.10web.site *-dev.10web.cloud *.azurewebsites.net *.wpserveur.net
	*-liquidwebsites.com *.dream.press *.sg-host.com *.platformsh.site *.wpstage.net
	*.onrocket.site *.wpsc.site *.wpstagecoach.com *.s[0-9]-tastewp.com
	*.hostingersite.com *.bigscoots-staging.com *.runcloud.link *.closte.com *.myraidbox.de *.elementor.cloud
	*.go-vip.net *.instawp.site *.nxcli.io *.stackstaging.com`)

// reservedNetworks cannot be reached from the internet, although netip calls them global.
var reservedNetworks = []netip.Prefix{
	netip.MustParsePrefix("0.0.0.0/8"), netip.MustParsePrefix("100.64.0.0/10"), netip.MustParsePrefix("240.0.0.0/4"),
}

// stagingLabels matches what stands left of the registered domain on a staging site.
var stagingLabels = regexp.MustCompile(`(^|\.)((dev|test|stg|stage|staging)\d*|staging-[^.]+|local|acc)\.`)

// IsStaging reports whether the site is a copy for development. Only whole labels count,
// so that stagingsupplies.com and dev.com are live sites. patterns adds the catalog's own.
func (s Site) IsStaging(patterns []string) bool {
	name, ip := s.name()
	if ip.IsValid() {
		return ip.IsPrivate() || !ip.IsGlobalUnicast() || slices.ContainsFunc(reservedNetworks, func(n netip.Prefix) bool { return n.Contains(ip) })
	}
	matches := func(pattern string) bool {
		matched, _ := path.Match(pattern, name)
		return matched
	}
	dot := strings.LastIndexByte(name, '.')
	isForDevelopment := name == "localhost" || dot >= 0 && slices.Contains(developmentEndings, name[dot+1:])
	if isForDevelopment || slices.ContainsFunc(stagingHosts, matches) || slices.ContainsFunc(patterns, matches) {
		return true
	}
	registered, err := publicsuffix.EffectiveTLDPlusOne(name)
	return err == nil && stagingLabels.MatchString(strings.TrimSuffix(name, registered))
}
