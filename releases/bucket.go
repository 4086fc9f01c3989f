package releases

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/url"
	"path"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
	"github.com/minio/minio-go/v7/pkg/s3utils"

	"keybridge/config"
)

// bucket is the storage in an S3 store, from which customers fetch files directly.
type bucket struct {
	client *minio.Client
	name   string
}

func newBucket(settings config.S3) (bucket, error) {
	client, err := minio.New(settings.Host, &minio.Options{
		Creds:  credentials.NewStaticV4(settings.AccessKey, settings.SecretKey, ""),
		Secure: settings.TLS,
		// Without a region, signing a URL would first ask the store for one.
		Region:     cmp.Or(settings.Region, s3utils.GetRegionFromURL(url.URL{Host: settings.Host}), "us-east-1"),
		MaxRetries: 3,
	})
	if err != nil {
		return bucket{}, fmt.Errorf("KEYBRIDGE_S3_ENDPOINT: %w", err)
	}
	return bucket{client: client, name: settings.Bucket}, nil
}

func (b bucket) String() string {
	return "the bucket " + b.name + " at " + b.client.EndpointURL().Host
}

// put sends one request straight from the disk, where a multipart upload would buffer its parts.
// Every store checks an MD5, while not all of them take the chunked signatures that would replace it.
func (b bucket) put(ctx context.Context, file string, content *io.SectionReader) error {
	_, err := b.client.PutObject(ctx, b.name, file, content, content.Size(), minio.PutObjectOptions{
		ContentType: zipType, ContentDisposition: attachment(path.Base(file)),
		DisableMultipart: true, SendContentMd5: true, DisableContentSha256: true,
	})
	return err
}

func (b bucket) open(ctx context.Context, file string) (stored, error) {
	object, err := b.client.GetObject(ctx, b.name, file, minio.GetObjectOptions{})
	if err != nil {
		return nil, err
	}
	if _, err := object.Stat(); err != nil { // which makes the first request
		_ = object.Close()
		return nil, err
	}
	return object, nil
}

func (b bucket) remove(ctx context.Context, file string) error {
	return b.client.RemoveObject(ctx, b.name, file, minio.RemoveObjectOptions{})
}

// url keeps to real time even in a rehearsal, because the store does.
func (b bucket) url(ctx context.Context, file string, _ time.Time) (string, error) {
	signed, err := b.client.PresignedGetObject(ctx, b.name, file, fileLinkLife, nil)
	if err != nil {
		return "", err
	}
	return signed.String(), nil
}
