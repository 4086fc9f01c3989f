package releases

import (
	"io"
	"mime"
	"net/http"
	"time"

	"keybridge/lifecycle/license"
)

// The server's own deadlines are too short for a large zip on a slow line. These replace them.
const (
	// stallTimeout ends a transfer in which no bytes move.
	stallTimeout = time.Minute
	// storeTimeout is the time to check and store a zip that has arrived.
	storeTimeout = 15 * time.Minute
)

const zipType = "application/zip"

func attachment(name string) string {
	return mime.FormatMediaType("attachment", map[string]string{"filename": name})
}

// UploadBody gives a request's body, which may take as long as it likes while its bytes keep coming.
func UploadBody(w http.ResponseWriter, r *http.Request) io.ReadCloser {
	return &upload{ReadCloser: r.Body, connection: http.NewResponseController(w)}
}

type upload struct {
	io.ReadCloser
	connection *http.ResponseController
	ended      bool
}

func (u *upload) Read(p []byte) (int, error) {
	// After the body, the server reads on to notice a client that leaves, and a deadline would look like that.
	if !u.ended {
		_ = u.connection.SetReadDeadline(time.Now().Add(stallTimeout)) // a writer without deadlines has none to lift
		_ = u.connection.SetWriteDeadline(time.Now().Add(storeTimeout + 2*stallTimeout))
	}
	n, err := u.ReadCloser.Read(p)
	u.ended = u.ended || err != nil
	return n, err
}

// ServeFile answers the five-minute URL of a local file, whole or in ranges. After an error it has written nothing.
func (s *Service) ServeFile(w http.ResponseWriter, r *http.Request, token, name string) error {
	fields, expires, err := s.links.read(filePath, token, name)
	if err != nil {
		return err
	}
	if !s.licenses.Now().Before(expires) {
		return license.Refuse(CodeBadLink, "This download link has run out. Ask for the download again.")
	}
	release, err := s.byFile(r.Context(), fields[0])
	if err != nil {
		return err
	}
	if release == nil {
		return license.Refuse(CodeGone, "This version has been withdrawn.")
	}
	file, err := s.local.open(r.Context(), release.File)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()

	w.Header().Set("Content-Type", zipType)
	w.Header().Set("Content-Disposition", attachment(name))
	w.Header().Set("ETag", `"`+release.SHA256+`"`)
	http.ServeContent(sending{ResponseWriter: w, connection: http.NewResponseController(w)}, r, name, time.Time{}, file)
	return nil
}

// sending is an answer that may take as long as it likes while the client keeps reading.
type sending struct {
	http.ResponseWriter
	connection *http.ResponseController
}

func (s sending) Write(p []byte) (int, error) {
	_ = s.connection.SetWriteDeadline(time.Now().Add(stallTimeout))
	return s.ResponseWriter.Write(p)
}
