package config

import (
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"testing"
)

func TestServersThatStartTogetherGenerateOneSecret(t *testing.T) {
	s := Settings{DataDir: filepath.Join(t.TempDir(), "new", "data")}
	secrets := make([]string, 16)
	var group sync.WaitGroup
	for i := range secrets {
		group.Go(func() {
			var err error
			if secrets[i], err = s.LoadSecret(); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	later, err := s.LoadSecret()
	succeeds(t, err)
	equal(t, unique(secrets), []string{later})
	equal(t, len(later), 64)
	files, err := os.ReadDir(s.DataDir)
	succeeds(t, err)
	equal(t, len(files), 1)

	if runtime.GOOS != "windows" {
		for name, want := range map[string]os.FileMode{".": 0o700, "secret": 0o600} {
			info, err := os.Stat(filepath.Join(s.DataDir, name))
			succeeds(t, err)
			equal(t, info.Mode().Perm(), want)
		}
	}
}

func TestASecretThatIsSetWritesNothing(t *testing.T) {
	s := Settings{DataDir: filepath.Join(t.TempDir(), "data"), Secret: goodSecret}
	secret, err := s.LoadSecret()
	succeeds(t, err)
	equal(t, secret, goodSecret)
	_, err = os.Stat(s.DataDir)
	equal(t, os.IsNotExist(err), true)
}

func TestADamagedSecretIsNeverReplaced(t *testing.T) {
	s := Settings{DataDir: t.TempDir()}
	path := filepath.Join(s.DataDir, "secret")
	succeeds(t, os.WriteFile(path, []byte(hush), 0o600))
	_, err := s.LoadSecret()
	refused(t, err, "restore it")
	kept, err := os.ReadFile(path)
	succeeds(t, err)
	equal(t, string(kept), hush)
}

func TestADataFolderThatCannotBeMadeIsNamed(t *testing.T) {
	_, err := Settings{DataDir: fileWith(t, "a file")}.LoadSecret()
	refused(t, err, "KEYBRIDGE_DATA_DIR")
}
