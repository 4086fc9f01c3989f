package main

import (
	"fmt"
	"os"

	"keybridge/sdk"
)

type shopPluginCommand struct {
	File string `arg:"" default:"keybridge-shop.zip" help:"Where to write it; - is standard output."`
}

func (c shopPluginCommand) Run() error {
	zipped, err := sdk.ShopPluginZip()
	if err != nil {
		return err
	}
	if c.File == "-" {
		_, err = os.Stdout.Write(zipped)
		return err
	}
	if err := os.WriteFile(c.File, zipped, 0o644); err != nil {
		return err
	}
	fmt.Printf("Wrote %s. In your shop, upload it under Plugins > Add Plugin, and activate it. Then run keybridge connect woocommerce.\n", c.File)
	return nil
}
