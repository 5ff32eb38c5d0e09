// Package item holds the items of missions, fences and rally lists, and what they mean to every firmware.
package item
