// Package dlm answers plugins that were written for Digital License Manager.
package dlm

import (
	"slices"

	"keybridge/api/wprest"
	"keybridge/config"
	"keybridge/lifecycle/license"
)

// Protocol gives the routes.
func Protocol() wprest.Protocol {
	return wprest.Protocol{
		Plugin: config.DLM, Namespace: "dlm/v1", Errors: refusal,
		Routes: map[license.Route]func(*wprest.Call) (any, error){
			license.RouteRetrieve: retrieve, license.RouteActivate: activate, license.RouteDeactivate: deactivate, license.RouteValidate: validate,
		},
	}
}

func retrieve(call *wprest.Call) (any, error) {
	if err := call.FindKey(); err != nil {
		return nil, err
	}
	tokens, err := call.CheckKey()
	if err != nil {
		return nil, err
	}
	told, err := call.License(license.Token{})
	list := make([]wprest.Activation, len(tokens))
	for i, token := range tokens {
		list[i] = activationOf(call, told, token)
	}
	return retrieved{licenseOf(told), slices.DeleteFunc(list, func(a wprest.Activation) bool { return a.DeactivatedAt != nil })}, err
}

func activate(call *wprest.Call) (any, error) {
	if err := call.FindKey(); err != nil {
		return nil, err
	}
	token, err := call.Activate()
	if err != nil {
		return nil, err
	}
	return withLicense(call, token)
}

// validate succeeds for any known token, because one client ignores errors and so could never be locked by one.
func validate(call *wprest.Call) (any, error) {
	token, err := call.FindToken()
	if err != nil {
		return nil, err
	}
	if token, err = call.Check(token); err != nil {
		return nil, err
	}
	return withLicense(call, token)
}

func deactivate(call *wprest.Call) (any, error) {
	token, err := call.FindToken()
	if err != nil {
		return nil, err
	}
	if err := call.Barred(token); err != nil && !token.Retired {
		return nil, err
	}
	if token, err = call.Deactivate(token); err != nil {
		return nil, err
	}
	return withLicense(call, token)
}
