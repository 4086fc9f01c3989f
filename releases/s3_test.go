package releases_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"
)

const (
	s3Bucket = "plugins"
	s3Key    = "access-key-for-tests"
	s3Secret = "secret-key-for-tests"
)

// s3Store is gofakes3 on loopback, behind a front that checks signatures, which gofakes3 does not.
type s3Store struct {
	*httptest.Server
	objects *s3mem.Backend
	ahead   atomic.Int64 // how far its clock is ahead of real time
	denied  atomic.Value // a method that the key may not use
}

func newS3Store(t *testing.T) *s3Store {
	store := &s3Store{objects: s3mem.New()}
	if err := store.objects.CreateBucket(s3Bucket); err != nil {
		t.Fatal(err)
	}
	fake := gofakes3.New(store.objects).Server()
	store.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if store.denied.Load() == r.Method || !isSigned(r, time.Now().Add(time.Duration(store.ahead.Load()))) {
			http.Error(w, "<Error><Code>AccessDenied</Code><Message>Access Denied.</Message></Error>", http.StatusForbidden)
			return
		}
		fake.ServeHTTP(w, r)
	}))
	t.Cleanup(store.Close)
	return store
}

func (s *s3Store) settings(more ...string) []string {
	return append([]string{"S3_ENDPOINT=" + s.URL, "S3_BUCKET=" + s3Bucket, "S3_ACCESS_KEY=" + s3Key, "S3_SECRET_KEY=" + s3Secret}, more...)
}

func (s *s3Store) count(t *testing.T) int {
	list, err := s.objects.ListBucket(s3Bucket, nil, gofakes3.ListBucketPage{})
	if err != nil {
		t.Fatal(err)
	}
	return len(list.Contents)
}

// isSigned checks AWS Signature Version 4, in the header or in a presigned URL.
func isSigned(r *http.Request, now time.Time) bool {
	query := r.URL.Query()
	credential, headers, signature := query.Get("X-Amz-Credential"), query.Get("X-Amz-SignedHeaders"), query.Get("X-Amz-Signature")
	date, payload := query.Get("X-Amz-Date"), "UNSIGNED-PAYLOAD"
	if header := r.Header.Get("Authorization"); header != "" {
		_, _ = fmt.Sscanf(strings.ReplaceAll(header, ",", " "), "AWS4-HMAC-SHA256 Credential=%s SignedHeaders=%s Signature=%s", &credential, &headers, &signature)
		date, payload = r.Header.Get("X-Amz-Date"), r.Header.Get("X-Amz-Content-Sha256")
	} else {
		signed, _ := time.Parse("20060102T150405Z", date)
		if life, _ := strconv.Atoi(query.Get("X-Amz-Expires")); now.After(signed.Add(time.Duration(life) * time.Second)) {
			return false
		}
	}
	query.Del("X-Amz-Signature")
	r.Header.Set("Host", r.Host)
	canonical := []string{r.Method, r.URL.EscapedPath(), strings.ReplaceAll(query.Encode(), "+", "%20")}
	for name := range strings.SplitSeq(headers, ";") {
		canonical = append(canonical, name+":"+r.Header.Get(name))
	}
	digest := sha256.Sum256([]byte(strings.Join(append(canonical, "", headers, payload), "\n")))

	keyID, scope, _ := strings.Cut(credential, "/")
	sum := []byte("AWS4" + s3Secret)
	for _, part := range append(strings.Split(scope, "/"), fmt.Sprintf("AWS4-HMAC-SHA256\n%s\n%s\n%x", date, scope, digest)) {
		mac := hmac.New(sha256.New, sum)
		mac.Write([]byte(part))
		sum = mac.Sum(nil)
	}
	return keyID == s3Key && hex.EncodeToString(sum) == signature
}
