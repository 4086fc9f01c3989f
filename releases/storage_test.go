package releases_test

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"keybridge/test/testkit"
)

func fetch(t *testing.T, request *http.Request) (int, []byte) {
	t.Helper()
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return response.StatusCode, body
}

func get(t *testing.T, address string) (int, []byte) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, address, nil)
	if err != nil {
		t.Fatal(err)
	}
	return fetch(t, request)
}

func wantDiagnosis(t *testing.T, s *testkit.Server, want ...string) {
	t.Helper()
	got := fmt.Sprint(s.Releases.Diagnose(t.Context()))
	for _, words := range want {
		if !strings.Contains(got, words) || strings.Contains(got, s3Secret) {
			t.Errorf("got %s, want %q", got, words)
		}
	}
}

func TestABucketServesAZipOnlyByItsSignedURLAndInTime(t *testing.T) {
	store := newS3Store(t)
	s := shop(t, store.settings()...)
	older, latest := s.Publish(seo, "1.0"), s.Publish(seo, "1.1+5")
	address := portalLink(s)
	if status, body := get(t, address); status != http.StatusOK || !bytes.Equal(body, testkit.PluginZip(seo, "1.1+5").Bytes()) {
		t.Fatalf("%s answered %d %.200q", address, status, body)
	}
	unsigned, _, _ := strings.Cut(address, "?")
	if !strings.HasPrefix(address, store.URL) || !strings.HasSuffix(unsigned, "/acme-seo-1.1-5.zip") || len(storedFiles(s)) > 0 {
		t.Errorf("the URL is %s, and the data folder has %v", address, storedFiles(s))
	}
	for _, changed := range []string{
		unsigned, address + "0", strings.Replace(address, latest.File, older.File, 1), strings.Replace(address, "Expires=300", "Expires=900", 1),
	} {
		if status, _ := get(t, changed); status != http.StatusForbidden {
			t.Errorf("%s answered %d", changed, status)
		}
	}
	store.ahead.Store(int64(5*time.Minute + time.Second))
	if status, _ := get(t, address); status != http.StatusForbidden {
		t.Errorf("a late URL got %d", status)
	}
}

func TestAZipThatTheBucketRefusesIsNotOffered(t *testing.T) {
	s := shop(t, newS3Store(t).settings("S3_SECRET_KEY=a-wrong-one")...)
	s.Admin(http.MethodPost, "/products/acme-seo/releases", testkit.PluginZip(seo, "1.0").Bytes()).Want(http.StatusServiceUnavailable)
	s.Request(http.MethodGet, "/v1/wp/update-check?slug=acme-seo", nil).Want(http.StatusNotFound)
	wantDiagnosis(t, s, "FAIL", "cannot be written", "KEYBRIDGE_S3_")
}

func TestTheDoctorTriesTheBucket(t *testing.T) {
	store := newS3Store(t)
	s := shop(t, store.settings("S3_REGION=auto")...)
	release := s.Publish(seo, "1.0")
	wantDiagnosis(t, s, "[{ok A file was written, read and deleted in the bucket plugins at "+store.Listener.Addr().String()+".}]")
	if n := store.count(t); n != 1 {
		t.Errorf("the bucket has %d objects", n)
	}
	_, err := store.objects.DeleteObject(s3Bucket, release.File)
	s.Must(err)
	wantDiagnosis(t, s, "FAIL acme-seo 1.0 cannot be read", "Publish the same zip again")
	for method, words := range map[string]string{http.MethodGet: "cannot be read", http.MethodDelete: "cannot be deleted"} {
		store.denied.Store(method)
		wantDiagnosis(t, s, "FAIL In the bucket", words)
	}
}

func TestTheDoctorTriesTheDataFolder(t *testing.T) {
	s := shop(t)
	wantDiagnosis(t, s, "ok A file was written, read and deleted in the folder")
	folder := filepath.Join(s.Settings.DataDir, "releases")
	s.Must(os.Remove(folder)) // which proves it empty
	s.Must(os.WriteFile(folder, nil, 0o600))
	wantDiagnosis(t, s, "FAIL", "KEYBRIDGE_DATA_DIR")
}

func TestATransferOutlastsTheServersDeadlines(t *testing.T) {
	s := shop(t)
	overdue := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		connection, past := http.NewResponseController(w), time.Now().Add(-time.Second)
		if r.ContentLength > 0 {
			_ = connection.SetReadDeadline(past)
		}
		_ = connection.SetWriteDeadline(past)
		s.Handler.ServeHTTP(w, r)
	}))
	defer overdue.Close()
	noise := make([]byte, 1<<20)
	_, _ = rand.Read(noise)
	zip := testkit.PluginZip(seo, "1.0").With("acme-seo/noise", string(noise)).Bytes()

	upload, err := http.NewRequestWithContext(t.Context(), http.MethodPost, overdue.URL+"/admin/v1/products/acme-seo/releases", bytes.NewReader(zip))
	s.Must(err)
	upload.Header.Set("Authorization", "Bearer "+testkit.AdminToken)
	if status, body := fetch(t, upload); status != http.StatusCreated {
		t.Fatalf("the upload got %d %s", status, body)
	}
	if status, body := get(t, strings.Replace(portalLink(s), s.Settings.URL, overdue.URL, 1)); !bytes.Equal(body, zip) {
		t.Errorf("the download got %d and %d bytes", status, len(body))
	}
}
