// Package config describes a simulated aircraft: the settings, their defaults and their limits. What depends on the
// firmware is in the config.go of that firmware's package.
package config
