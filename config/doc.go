// Package config parses and validates the settings and the catalog file.
package config
