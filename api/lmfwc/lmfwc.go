// Package lmfwc answers plugins that were written for License Manager for WooCommerce.
package lmfwc

import (
	"cmp"

	"keybridge/api/wprest"
	"keybridge/config"
	"keybridge/lifecycle/license"
)

// Protocol gives the routes.
func Protocol() wprest.Protocol {
	return wprest.Protocol{
		Plugin: config.LMFWC, Namespace: "lmfwc/v2", Errors: refusal,
		Routes: map[license.Route]func(*wprest.Call) (any, error){
			license.RouteRetrieve: retrieve, license.RouteActivate: activate, license.RouteDeactivate: deactivate, license.RouteValidate: validate,
		},
	}
}

// retrieve is how most clients check their key.
func retrieve(call *wprest.Call) (any, error) {
	if err := call.FindKey(); err != nil {
		return nil, err
	}
	tokens, err := call.CheckKey()
	if err != nil {
		return nil, err
	}
	return withList(call, tokens)
}

func activate(call *wprest.Call) (any, error) {
	if err := call.FindKey(); err != nil {
		return nil, err
	}
	token, err := call.Activate()
	if err != nil {
		return nil, err
	}
	return withOne(call, token)
}

func deactivate(call *wprest.Call) (any, error) {
	switch err := call.FindKey(); {
	case license.CodeOf(err) == license.CodeNotFound && call.Token == "":
		return deactivateInPath(call, err)
	case err != nil:
		return nil, err
	case call.Form == config.LMFWC22 && call.IsLapsed():
		return nil, license.Refuse(license.CodeExpired, "This license has expired.")
	case call.Token == "", call.Token == call.Subject: // a client that has no token sends its key again
		tokens, err := call.DeactivateCaller()
		if err != nil {
			return nil, err
		}
		return withList(call, tokens)
	}
	token, err := call.NamedToken()
	if err != nil {
		return nil, err
	}
	return endToken(call, token)
}

// deactivateInPath serves a client that sends its token in the key's place. In this protocol a token does not open the key.
func deactivateInPath(call *wprest.Call, unknownKey error) (any, error) {
	token, err := call.FindToken()
	if license.CodeOf(err) == license.CodeNotFound {
		return nil, unknownKey
	} else if err != nil {
		return nil, err
	}
	answer, err := endToken(call, token)
	answer.LicenseKey = ""
	return answer, err
}

func endToken(call *wprest.Call, token license.Token) (answer, error) {
	token, err := call.Deactivate(token)
	if err != nil {
		return answer{}, err
	}
	return withOne(call, token)
}

// validate refuses a barred site, because its clients read only "success".
func validate(call *wprest.Call) (any, error) {
	if err := call.FindKey(); err != nil {
		return nil, err
	}
	tokens, err := call.CheckKey()
	if err != nil {
		return nil, err
	}
	if call.Token == "" {
		answer, err := withList(call, tokens)
		return validation(answer, len(tokens) > 0), cmp.Or(err, call.Barred(license.Token{}))
	}
	token, err := call.NamedToken()
	if err != nil {
		return nil, err
	}
	answer, err := withOne(call, token)
	return validation(answer, token.ID != 0), cmp.Or(err, call.Barred(token))
}
