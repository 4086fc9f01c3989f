package edge

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"
)

// Secrets are the values that open a route, as hashes, so that comparing them gives away not even a length.
type Secrets [][sha256.Size]byte

// NewSecrets keeps the values that are not empty.
func NewSecrets(values ...string) Secrets {
	var secrets Secrets
	for _, value := range values {
		if value != "" {
			secrets = append(secrets, sha256.Sum256([]byte(value)))
		}
	}
	return secrets
}

// Match reports, in constant time, whether the value is one of the secrets.
func (s Secrets) Match(value string) bool {
	sum, matches := sha256.Sum256([]byte(value)), 0
	for _, secret := range s {
		matches |= subtle.ConstantTimeCompare(sum[:], secret[:])
	}
	return matches == 1
}

// RequireAdmin lets through only requests that bear the admin token, and none if that is not set.
func RequireAdmin(token string) func(*gin.Context) error {
	return RequireBearer(token, "admin", "The admin API is off. Set KEYBRIDGE_ADMIN_TOKEN to turn it on.")
}

// RequireBearer lets through only requests that bear a token. If that is not set, it refuses all with the message off.
func RequireBearer(token, name, off string) func(*gin.Context) error {
	secrets := NewSecrets(token)
	message := "Send the " + name + " token in the header Authorization: Bearer TOKEN."
	if token == "" {
		message = off
	}
	return func(c *gin.Context) error {
		if secrets.Match(Bearer(c)) {
			return nil
		}
		c.Header("WWW-Authenticate", "Bearer")
		return &Refusal{Status: http.StatusUnauthorized, Code: "unauthorized", Message: message}
	}
}

// Bearer gives the token in a request's Authorization header, or "".
func Bearer(c *gin.Context) string {
	scheme, token, _ := strings.Cut(c.GetHeader("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}
