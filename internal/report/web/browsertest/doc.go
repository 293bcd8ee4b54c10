// Package browsertest drives the page in Chromium, against a real server. It has only tests.
package browsertest
