package config

import "testing"

func withBucket(more ...string) []string {
	return append([]string{"S3_ENDPOINT=store.example", "S3_BUCKET=plugins", "S3_ACCESS_KEY=id", "S3_SECRET_KEY=" + hush}, more...)
}

func TestAnEndpointIsAHostOrAURL(t *testing.T) {
	equal(t, settingsOf(t).S3, nil)
	want := &S3{Host: "store.example", TLS: true, Bucket: "plugins", AccessKey: "id", SecretKey: hush}
	for _, endpoint := range []string{"store.example", "https://store.example/", "https://store.example/plugins"} {
		equal(t, settingsOf(t, withBucket("S3_ENDPOINT="+endpoint)...).S3, want)
	}
	want.Host, want.TLS, want.Region = "127.0.0.1:9000", false, "auto"
	equal(t, settingsOf(t, withBucket("S3_ENDPOINT=http://127.0.0.1:9000", "S3_REGION=auto")...).S3, want)
}

func TestBadStorageSettingsAreNamed(t *testing.T) {
	for setting, name := range map[string]string{
		"S3_ENDPOINT=":                          "S3_ENDPOINT",
		"S3_ENDPOINT=ftp://store.example":       "S3_ENDPOINT",
		"S3_ENDPOINT=store.example/other":       "S3_ENDPOINT",
		"S3_ENDPOINT=id:" + hush + "@s.example": "S3_ENDPOINT",
		"S3_BUCKET=":                            "S3_BUCKET",
		"S3_BUCKET=My Plugins":                  "S3_BUCKET",
		"S3_REGION=US East":                     "S3_REGION",
		"S3_ACCESS_KEY=":                        "S3_ACCESS_KEY",
		"S3_SECRET_KEY=":                        "S3_SECRET_KEY",
	} {
		_, err := Parse(environOf(withBucket(setting)...))
		refused(t, err, "KEYBRIDGE_"+name+" ")
	}
}
