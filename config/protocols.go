package config

import (
	"fmt"
	"slices"
	"strings"
)

// Protocol names a license plugin for WooCommerce, and the protocol that its clients speak.
type Protocol string

// The protocols that answer only once an import or a setting has turned them on.
const (
	APIManager Protocol = "api-manager"
	LMFWC      Protocol = "lmfwc"
	LMFWC22    Protocol = "lmfwc-2.2" // LMFWC's, with the refusals of its versions before 3.0
	DLM        Protocol = "dlm"
)

// Plugin gives the protocol without its form.
func (p Protocol) Plugin() Protocol {
	if p == LMFWC22 {
		return LMFWC
	}
	return p
}

// Title is the plugin's name.
func (p Protocol) Title() string {
	return map[Protocol]string{APIManager: "WooCommerce API Manager", LMFWC: "License Manager for WooCommerce", DLM: "Digital License Manager"}[p.Plugin()]
}

func parseProtocols(names []string) (protocols []Protocol, err error) {
	for _, name := range names {
		protocol := Protocol(strings.ToLower(name))
		if protocol.Title() == "" {
			return nil, fmt.Errorf("holds %s; list some of api-manager, lmfwc, lmfwc-2.2 and dlm, with commas between them", quote(name))
		}
		protocols = append(protocols, protocol)
	}
	if slices.Contains(protocols, LMFWC) && slices.Contains(protocols, LMFWC22) {
		return nil, fmt.Errorf("holds both %s and %s, which share their routes; remove one", LMFWC, LMFWC22)
	}
	return protocols, nil
}
