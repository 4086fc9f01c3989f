package config

import (
	"cmp"
	"errors"
	"net/url"
	"regexp"
	"strings"
)

// S3 is the bucket that holds release files.
type S3 struct {
	// Host has the port, if there is one.
	Host string
	TLS  bool
	// Region is empty when the host tells it.
	Bucket, Region       string
	AccessKey, SecretKey string
}

var (
	bucketName = regexp.MustCompile(`^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$`)
	regionName = regexp.MustCompile(`^[\w-]*$`)
)

// readStorage reads where release files are kept. It insists on both keys, so that nothing looks for credentials elsewhere.
func (s *Settings) readStorage(v variables) error {
	s3 := S3{Bucket: v.S3Bucket, Region: v.S3Region, AccessKey: strings.TrimSpace(v.S3AccessKey), SecretKey: strings.TrimSpace(v.S3SecretKey)}
	anySet := v.S3Endpoint + s3.Bucket + s3.Region + s3.AccessKey + s3.SecretKey
	if anySet == "" {
		return nil
	}
	const all = "an S3 store needs an endpoint, a bucket, an access key and its secret"
	var badBucket, badRegion, badKey error
	if !bucketName.MatchString(s3.Bucket) {
		badBucket = errors.New("is no bucket name; use 3 to 63 lower-case letters, digits, dots and hyphens")
	}
	if !regionName.MatchString(s3.Region) {
		badRegion = errors.New("is no region; write it like eu-central-1, or auto for R2")
	}
	if !fitsHeader(s3.AccessKey) {
		badKey = errors.New("cannot be sent in an HTTP header; put it on one line")
	}
	s.S3 = &s3
	return cmp.Or(
		named("S3_BUCKET", cmp.Or(needed(s3.Bucket, anySet, all), badBucket)),
		named("S3_ENDPOINT", cmp.Or(needed(v.S3Endpoint, anySet, all), s3.readEndpoint(v.S3Endpoint))),
		named("S3_REGION", badRegion),
		named("S3_ACCESS_KEY", cmp.Or(needed(s3.AccessKey, anySet, all), badKey)),
		named("S3_SECRET_KEY", needed(s3.SecretKey, anySet, all)),
	)
}

func (s *S3) readEndpoint(endpoint string) error {
	if !strings.Contains(endpoint, "://") {
		endpoint = "https://" + endpoint
	}
	// Cloudflare's dashboard shows the endpoint with the bucket as its path.
	u, err := url.Parse(endpoint)
	if err != nil || CheckBaseURL(endpoint) != nil || cmp.Or(strings.Trim(u.Path, "/"), s.Bucket) != s.Bucket {
		return errors.New("cannot be read; write it like https://ACCOUNT.r2.cloudflarestorage.com, without a path or a password")
	}
	s.Host, s.TLS = u.Host, u.Scheme == "https"
	return nil
}
