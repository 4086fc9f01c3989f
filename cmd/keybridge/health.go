package main

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"time"

	"keybridge/config"
)

// healthCommand is for a container's health check, where there is no curl.
type healthCommand struct{}

func (healthCommand) Run(ctx context.Context) error {
	settings, err := config.Load()
	if err != nil {
		return err
	}
	host, port, err := net.SplitHostPort(settings.Addr)
	if err != nil {
		return err
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+net.JoinHostPort(host, port)+"/readyz", nil)
	if err != nil {
		return err
	}
	client := http.Client{Timeout: 4 * time.Second, Transport: &http.Transport{}} // never through a proxy
	response, err := client.Do(request)
	if err != nil {
		return fmt.Errorf("%w; is keybridge serve running on KEYBRIDGE_ADDR?", err)
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("the server answers %s; check its log and its database", response.Status)
	}
	fmt.Println("ready")
	return nil
}
