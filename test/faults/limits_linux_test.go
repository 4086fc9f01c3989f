package faults

import (
	"archive/zip"
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httputil"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

// capped gives a program that dies if it takes as much memory as the largest release.
func capped(t *testing.T, settings ...string) *testkit.Program {
	p := install(t, testdb.SQLite(t), settings...)
	p.MemoryMiB = 256
	return p
}

// upload sends up to size bytes, and gives the answer with how many it had sent by then. Unless told, the server cannot know the size.
func upload(addr, route string, size int64, tell bool) (answer string, sent int64, err error) {
	conn, err := net.Dial("tcp", addr)
	if err != nil {
		return "", 0, err
	}
	length, body := "Transfer-Encoding: chunked", io.Writer(httputil.NewChunkedWriter(conn))
	if tell {
		length, body = fmt.Sprint("Content-Length: ", size), conn
	}
	_, _ = fmt.Fprintf(conn, "%s HTTP/1.1\r\nHost: keybridge\r\nAuthorization: Bearer %s\r\n%s\r\n\r\n", route, testkit.AdminToken, length)
	var sending sync.WaitGroup
	sending.Go(func() {
		for chunk := make([]byte, 64<<10); sent < size; sent += int64(len(chunk)) {
			if _, err := body.Write(chunk); err != nil {
				return
			}
		}
	})
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err == nil {
		text, _ := io.ReadAll(response.Body) // the server may hang up on the rest
		answer, err = fmt.Sprint(response.StatusCode, " ", string(text)), response.Body.Close()
	}
	_ = conn.Close()
	sending.Wait()
	return answer, sent, err
}

func TestBodiesOverTheirLimitAreRefusedUnreadUnderAMemoryCap(t *testing.T) {
	server := capped(t).Serve()
	const size, inTransit = 4 << 30, 64 << 20 // what the system's buffers may take
	for _, c := range []struct {
		route, names string
		limit        int64
		atOnce       int
	}{
		{"POST /v1/licenses/validate", "64 KiB", 64 << 10, 48},
		{"POST /webhooks/woocommerce", "8 MiB", 8 << 20, 48},
		{"PUT /admin/v1/catalog", "4 MiB", 4 << 20, 4},
		{"POST /admin/v1/products/acme-seo/releases", "256 MiB", 256 << 20, 1},
	} {
		for tell, mayRead := range map[bool]int64{true: 0, false: c.limit} {
			var clients sync.WaitGroup
			for range c.atOnce {
				clients.Go(func() {
					answer, sent, err := upload(server.Addr, c.route, size, tell)
					if err != nil || !strings.HasPrefix(answer, "413 ") || !strings.Contains(answer, c.names) || sent > mayRead+inTransit {
						t.Errorf("%s, size told %v: after %d bytes, got %q, %v", c.route, tell, sent, answer, err)
					}
				})
			}
			clients.Wait()
		}
	}

	if !sell(server.HTTP, 1) {
		t.Fatal("the server no longer takes orders")
	}
	settle(t, server.HTTP)
	if stored := testkit.List[testkit.Object](server.HTTP, "/deliveries"); len(stored) != 1 {
		t.Errorf("%d deliveries are stored, want the one order", len(stored))
	}
}

func TestFilesOverTheirLimitAreRefusedUnderAMemoryCap(t *testing.T) {
	p := capped(t)
	// file is start, followed by zeros that take no room on the disk.
	file := func(name, start string, size int64) string {
		path := filepath.Join(p.Dir, name)
		if err := os.WriteFile(path, []byte(start), 0o600); err != nil {
			t.Fatal(err)
		}
		if err := os.Truncate(path, max(size, int64(len(start)))); err != nil {
			t.Fatal(err)
		}
		return name
	}
	bomb := testkit.PluginZip("acme-seo", "1.0.0").Bytes(func(w *zip.Writer) {
		if _, err := w.CreateRaw(&zip.FileHeader{Name: "acme-seo/zeros", Method: zip.Deflate, UncompressedSize64: 1 << 30}); err != nil {
			t.Fatal(err)
		}
	})
	for names, command := range map[string][]string{
		"4 MiB":          {"catalog", "apply", file("catalog.yaml", "products:", 2<<30)},
		"256 MiB":        {"release", "add", "acme-seo", file("large.zip", "PK", 256<<20+1)},
		"1 GiB unpacked": {"release", "add", "acme-seo", file("bomb.zip", string(bomb), 0)},
		"2 GiB":          {"import", file("large.csv", "key,product,email\n", 2<<30+1)},
		"2 MiB":          {"import", file("row.csv", "key,product,email\n\""+strings.Repeat("x", 3<<20), 0)},
	} {
		if result := p.Run(command...); result.Code != 1 || !strings.Contains(result.Stderr, names) {
			t.Errorf("%s: exit code %d, and %.300s", command, result.Code, result.Stderr)
		}
	}
}

func TestFloodsAreRefusedUnderAMemoryCap(t *testing.T) {
	server := capped(t, append(testkit.NewMailbox(t).Settings(), "TRUSTED_PROXIES=127.0.0.1,192.0.2.0/24")...).Serve().HTTP
	l := server.Issue("acme-seo", "personal")
	server.Activate(l.Key, "example.com").Want(http.StatusCreated)
	long := strings.Repeat("x", 60<<10)
	for _, c := range []struct{ names, path, form string }{
		{"120 requests a minute", "/v1/licenses/validate", "licenseKey=" + l.Key + "&domain=noisy.com/%d" + long},
		{"600 new activations a minute", "/v1/licenses/" + l.Key + "/domains", "domain=site%d.com/" + long},
		{"60 unknown keys a minute", "/v1/licenses/validate", "domain=example.com&licenseKey=%d" + long},
		{"10 trial requests a minute", "/v1/trials", "product=acme-forms-pro&email=person%d@example.com&name=" + long},
		{"10 attempts a minute", "/portal/login", "email=person%d@example.com"},
		{"10 trial requests an hour", "/v1/trials", "product=acme-forms-pro&email=one@example.com&name=%d"},
		{"10 attempts an hour", "/portal/login", "email=one@example.com&try=%d"},
	} {
		var answer testkit.Answer
		for i := 0; i < 6000 && answer.Status != http.StatusTooManyRequests; i++ {
			from := "198.51.100.1"
			if strings.HasSuffix(c.names, "an hour") { // an account's limit is met from many addresses
				from = fmt.Sprint("203.0.113.", i%250)
			}
			answer = server.Request(http.MethodPost, c.path, fmt.Sprintf(c.form, i), "Content-Type: application/x-www-form-urlencoded", "X-Forwarded-For: "+from)
		}
		if answer.Status != http.StatusTooManyRequests || !strings.Contains(string(answer.Body), c.names) {
			t.Errorf("the limit of %s: got %d, %.2000s", c.names, answer.Status, answer.Body)
		}
	}
	server.ExpectVerdict(l.Key, "example.com", "valid")
}
