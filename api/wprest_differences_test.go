package api_test

// These are all the recorded requests that Keybridge answers differently on purpose, by scenario and step, with what it answers.
// docs/guides/old-clients.md sums them up.

var sharedDifferences = map[string]string{
	"activate-limit-reached 1": "200", // one site held two of the three places, or in 2.2 all were only counted
	"activate-limit-reached 2": "200", // a site's tokens share its seat
	"auth-rights 2":            "200", // credentials have no role
	"auth-rights 3":            "200",
	"plain-http 1":             "200",               // TLS ends at the proxy
	"post 2":                   "404 rest_no_route", // whatever the credentials
	"retrieve 3":               "status=2",          // a hand-made key is as usable as any
	"unknown-key 5":            "200",               // the key in lower case
	"unknown-key 6":            "200",               // a key with "&"
	"unknown-key 7":            "200",               // the key and a space
	"url-forms 1":              "200 page",          // ?rest_route=, which never worked, is the home page
	"url-forms 2":              "200 page",
}

const declined = "200 success=true [lmfwc_rest_data_error]"

var lmfwcDifferences = map[string]string{
	"activate-limit-reached 3":   "activationData=[TOKEN live]", // after step 1
	"activate-twice 2":           "timesActivated=1",            // a site's tokens share its seat
	"reactivate-refused 4":       "200",
	"deactivate-without-token 1": "timesActivated=1", // only the caller is freed
	"deactivate-without-token 2": "remainingActivations=2 timesActivated=1",
	"inactive 1":                 "status=2", // the plugin let such a key work
	"inactive 3":                 "status=2",
	"inactive 4":                 "status=2",
	"reactivate 1":               "timesActivated=2", // the plugin reset its count
	"reactivate-resets-count 2":  "timesActivated=2",
	"reactivate-resets-count 3":  "remainingActivations=1 timesActivated=2",
	"reactivate-refused 1":       declined, // the plugin crashed
	"unknown-key 2":              "200 success=false [lmfwc_rest_data_error]",
	"retrieve 4":                 "404 lmfwc_rest_data_error", // a key without a product is not imported
	"stock 1":                    declined,                    // nor is unsold stock
	"stock 2":                    declined,
	"token-of-another-key 1":     declined,
	"token-of-another-key 2":     declined,
	"validate-by-token 1":        "activationData=TOKEN live", // as another version of the plugin does
	"validate-by-token 2":        "activationData=TOKEN ended",
}

var lmfwc22Differences = map[string]string{
	"activate-limit-reached 3":   "remainingActivations=1 timesActivated=2", // sites that were only counted never fill the last seat
	"deactivate-without-token 3": "timesActivated=2",                        // and stay counted
	"activate-twice 2":           "timesActivated=1",                        // a site has one seat
	"inactive 1":                 "status=2",                                // the plugin let such a key work
	"inactive 3":                 "status=2",
	"inactive 4":                 "status=2",
	"retrieve 4":                 "404 lmfwc_rest_data_error", // a key without a product is not imported
	"stock 1":                    "404 lmfwc_rest_data_error", // nor is unsold stock
	"stock 2":                    "404 lmfwc_rest_data_error",
}

var dlmDifferences = map[string]string{
	"activate-twice 2":          "times_activated=1", // a site's tokens share its seat
	"reactivate-among-others 2": "times_activated=2",
	"reactivate-among-others 3": "times_activated=2",
	"reactivate-refused 4":      "200",
	"auth-rights 4":             "403 dlm_rest_route_disabled_error", // the plugin said 500
	"unknown-key 4":             "404 data_error",
	"unknown-key 8":             "404 data_error",
	"disabled 2":                "activation=TOKEN ended expires_at=2026-12-23 00:00:00", // for clients that ignore the status
	"disabled 3":                "expires_at=2026-12-23 00:00:00",
	"refunded 1":                "expires_at=2026-12-23 00:00:00",
	"hashed-key 1":              "404 data_error", // no public client sends a hash
	"hashed-key 2":              "404 data_error",
	"retrieve 4":                "404 data_error", // a key without a product is not imported
	"stock 1":                   "404 data_error", // nor is unsold stock
	"stock 2":                   "404 data_error",
}
