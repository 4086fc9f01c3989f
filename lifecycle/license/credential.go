package license

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
)

// Route is a client's route of License Manager for WooCommerce or Digital License Manager, which a credential may open.
type Route string

// The routes.
const (
	RouteRetrieve   Route = "retrieve"
	RouteActivate   Route = "activate"
	RouteDeactivate Route = "deactivate"
	RouteValidate   Route = "validate"
)

// HashConsumerKey gives a consumer key as both plugins store it.
func HashConsumerKey(key string) string {
	mac := hmac.New(sha256.New, []byte("wc-api"))
	mac.Write([]byte(key))
	return hex.EncodeToString(mac.Sum(nil))
}

// HashConsumerSecret gives a consumer secret as Keybridge stores it. It may be that of an admin's key for the old plugin, and so be no public one.
func HashConsumerSecret(secret string) []byte {
	sum := sha256.Sum256([]byte(secret))
	return sum[:]
}
