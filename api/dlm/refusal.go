package dlm

import (
	"net/http"

	"keybridge/api/edge"
	"keybridge/api/wprest"
	"keybridge/lifecycle/license"
)

func refusal(call *wprest.Call, r edge.Refusal) (int, any) {
	// One client locks itself when a validation gets any error in JSON.
	if wprest.IsOutage(r) || r.Code == wprest.NoRoute && call.Route == license.RouteValidate {
		return r.Status, r.Message
	}
	switch r.Code {
	case wprest.NoRoute:
	case wprest.UnknownConsumer:
		r.Code = "authentication_error"
	case wprest.RouteNotAdmitted:
		r.Code = "dlm_rest_route_disabled_error"
	case string(license.CodeSeatLimit):
		r.Status, r.Code = http.StatusNotFound, "license_activation_limit_reached"
	case string(license.CodeExpired):
		r.Status, r.Code = http.StatusMethodNotAllowed, "license_expired"
	case string(license.CodeLicenseInvalid):
		r.Status, r.Code = http.StatusMethodNotAllowed, "license_disabled"
	default:
		r.Status, r.Code = http.StatusNotFound, "data_error"
	}
	return wprest.Error(r.Status, r.Code, r.Message)
}
