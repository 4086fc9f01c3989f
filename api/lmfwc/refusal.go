package lmfwc

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/api/wprest"
	"keybridge/config"
	"keybridge/lifecycle/license"
)

func refusal(call *wprest.Call, r edge.Refusal) (int, any) {
	switch {
	case wprest.IsOutage(r):
		// One client keeps its state only if the body says 500.
		_, body := wprest.Error(http.StatusInternalServerError, r.Code, r.Message)
		return r.Status, body
	case r.Code == wprest.NoRoute:
		return wprest.Error(r.Status, r.Code, r.Message)
	case r.Code == wprest.UnknownConsumer, r.Code == wprest.RouteNotAdmitted:
		return wprest.Error(r.Status, "lmfwc_rest_authentication_error", r.Message)
	}

	status, code := http.StatusNotFound, "lmfwc_rest_data_error"
	if license.Code(r.Code) == license.CodeExpired {
		status, code = http.StatusMethodNotAllowed, "lmfwc_rest_license_expired"
	}
	errors := gin.H{"errors": gin.H{code: []string{r.Message}}, "error_data": gin.H{code: gin.H{"status": http.StatusNotFound}}}
	isBarred, isOldForm := license.Code(r.Code) == license.CodeLicenseInvalid, call.Form == config.LMFWC22
	switch {
	case call.Route == license.RouteValidate && (isBarred || !isOldForm):
		// A client that validates takes any other status for an outage.
		return http.StatusOK, gin.H{"success": false, "code": code, "message": r.Message, "data": errors}
	case call.Route == license.RouteRetrieve, isOldForm:
		return wprest.Error(status, code, r.Message)
	}
	return http.StatusOK, gin.H{"success": true, "data": errors}
}
