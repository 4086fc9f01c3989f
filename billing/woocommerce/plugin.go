package woocommerce

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"keybridge/billing"
	"keybridge/internal/finding"
)

const (
	pluginRoute = "keybridge"
	pluginHint  = "It is optional: get it with keybridge shop-plugin, activate it in the shop, and run keybridge connect woocommerce."
)

// Plugin is Keybridge's plugin in the shop, which may not be there.
type Plugin struct {
	store     *Store
	publicURL string
	version   string   // of the zip that this build has
	tokens    []string // that open its routes here; it is given the first
}

// Plugin gives the way to the shop's plugin.
func (s *Store) Plugin(publicURL, version string, tokens []string) Plugin {
	return Plugin{store: s, publicURL: publicURL, version: version, tokens: tokens}
}

// pluginStatus is what the plugin says of itself. It is zero for a shop without it.
type pluginStatus struct {
	Version     word
	PublicURL   word `json:"public_url"` // of the installation that it is connected to
	Fingerprint word // of its token
	Problem     word // what came of its call to that installation, if it was asked to make one
}

func (p Plugin) status(ctx context.Context, query url.Values) (status pluginStatus, err error) {
	if _, err = p.store.api.do(ctx, get(pluginRoute, query), &status); refusalIn(err).status == http.StatusNotFound {
		return pluginStatus{}, nil
	}
	return status, err
}

// checkedStatus has the plugin call its installation.
func (p Plugin) checkedStatus(ctx context.Context) (pluginStatus, error) {
	return p.status(ctx, url.Values{"check": {"1"}})
}

// tokenIn gives the place of the plugin's token among ours, or -1.
func (p Plugin) tokenIn(status pluginStatus) int {
	return slices.IndexFunc(p.tokens, func(token string) bool {
		sum := sha256.Sum256([]byte(token))
		return string(status.Fingerprint) == hex.EncodeToString(sum[:])
	})
}

// IsConnected reports whether the plugin is active, and works with this installation.
func (p Plugin) IsConnected(ctx context.Context) (bool, error) {
	status, err := p.status(ctx, nil)
	return p.tokenIn(status) >= 0, err
}

// AddNoteUnlessConnected keeps keys out of the shop's database while the plugin shows them.
// It asks each time, because the plugin can be turned on or off at any moment.
func (p Plugin) AddNoteUnlessConnected(ctx context.Context, note billing.Note) error {
	if connected, err := p.IsConnected(ctx); connected || isUnavailable(err) {
		return err
	}
	return p.store.AddNote(ctx, note)
}

// Connect hands the plugin its token, and the address at which the shop's webhooks reach Keybridge.
func (p Plugin) Connect(ctx context.Context, deliveryURL string, report func(line string)) error {
	status, err := p.checkedStatus(ctx)
	switch {
	case isUnavailable(err):
		return err
	case status.Version == "":
		report("The shop plugin is not active. " + pluginHint)
		return nil
	case status.Fingerprint != "" && p.tokenIn(status) < 0 && status.Problem == "":
		report(fmt.Sprintf("The shop plugin works with another installation, at %s. To move it here, stop that one and run this again.", status.PublicURL.line(200)))
		return nil
	}
	connection := map[string]string{"url": strings.TrimSuffix(deliveryURL, WebhookPath), "public_url": p.publicURL, "token": p.tokens[0]}
	if _, err := p.store.api.do(ctx, call{method: http.MethodPut, route: pluginRoute, body: connection}, &status); err != nil {
		return err
	}
	report("The shop plugin is connected.")
	if status.Problem != "" {
		report(fmt.Sprintf("It cannot use Keybridge yet: %s. Start keybridge serve, then run keybridge doctor.", status.Problem.line(300)))
	}
	return nil
}

// Diagnose has the plugin call this installation from the shop.
func (p Plugin) Diagnose(ctx context.Context) []finding.Finding {
	if !p.store.Online() {
		return finding.One(finding.Off, "It needs a WooCommerce shop with REST credentials.")
	}
	switch status, err := p.checkedStatus(ctx); {
	case err != nil:
		return finding.One(finding.Warning, "It cannot be checked: %s.", err)
	case status.Version == "":
		return finding.One(finding.Off, "It is not active. %s", pluginHint)
	case p.tokenIn(status) < 0:
		return finding.One(finding.Failed, "It is active, but not connected to this installation. Run keybridge connect woocommerce.")
	case status.Problem != "":
		return finding.One(finding.Failed, "It cannot use Keybridge: %s. Check that keybridge serve runs, and that the shop can reach it.", status.Problem.line(300))
	case p.tokenIn(status) > 0 || string(status.PublicURL) != p.publicURL:
		return finding.One(finding.Warning, "It was connected under an earlier secret or address. Run keybridge connect woocommerce.")
	case string(status.Version) != p.version:
		return finding.One(finding.Warning, "The shop has version %s, and this Keybridge has %s. Get it with keybridge shop-plugin, and upload it.", status.Version.line(40), p.version)
	}
	return finding.One(finding.OK, "Version %s is connected, and reaches this installation.", p.version)
}
