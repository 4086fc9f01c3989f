package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"keybridge/config"
	"keybridge/releases"
)

const signatureEnding = ".sig"

type releaseKeygenCommand struct {
	File string `arg:"" optional:"" default:"signing.key" help:"Where to write the key. The default is signing.key."`
}

// Run, like that of signing, reads no setting and opens no database.
func (c releaseKeygenCommand) Run() error {
	file, err := os.OpenFile(c.File, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and sites may depend on it; name another file", c.File)
	}
	if err != nil {
		return err
	}
	key := releases.NewSigningKey()
	_, err = fmt.Fprintln(file, key.Secret())
	if err := errors.Join(err, file.Close()); err != nil {
		return err
	}
	fmt.Printf("Wrote %s. Keep it off the license server, and keep a copy: sites that have its public key install only what it signs.\n", c.File)
	fmt.Printf("Give the PHP client this option:\n\n    'public_key' => '%s',\n", key.Public())
	return nil
}

type releaseSignCommand struct {
	Zip string   `arg:"" help:"The zip. Its signature is written beside it, as ZIP.sig."`
	Key []string `default:"signing.key" sep:"none" placeholder:"FILE" help:"The signing key; signing.key by default. Repeat it to sign with an old key too."`
}

func (c releaseSignCommand) Run() error {
	if c.Zip == "-" {
		return errors.New("name the zip's file, so that its signature can be written beside it")
	}
	var lines, keys string
	for _, name := range c.Key {
		key, err := readSigningKey(name)
		if err != nil {
			return fmt.Errorf("cannot sign with %s: %w", name, err)
		}
		line, err := c.sign(key)
		if err != nil {
			return fmt.Errorf("cannot sign %s: %w", c.Zip, err)
		}
		lines, keys = lines+line+"\n", keys+"Signed with: "+key.Public()+"\n"
	}
	if err := os.WriteFile(c.Zip+signatureEnding, []byte(lines), 0o644); err != nil {
		return err
	}
	fmt.Printf("%sWrote %s. Publish it along with the zip.\n", keys, c.Zip+signatureEnding)
	return nil
}

func (c releaseSignCommand) sign(key releases.SigningKey) (string, error) {
	zip, _, err := openZip(c.Zip)
	if err != nil {
		return "", err
	}
	defer func() { _ = zip.Close() }()
	return key.Sign(zip)
}

func readSigningKey(name string) (releases.SigningKey, error) {
	secret, err := readShortText(name)
	if err != nil {
		return releases.SigningKey{}, err
	}
	return releases.ParseSigningKey(secret)
}

// readShortText reads a key or a signature, however an editor has saved it. A longer file is neither, which its reader will say.
func readShortText(name string) (string, error) {
	file, err := os.Open(name)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, 4096))
	if err != nil {
		return "", err
	}
	return config.DecodeText(data)
}
