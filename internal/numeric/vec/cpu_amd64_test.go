//go:build !purego

package vec

// inGo runs f without the kernels. No test in this package is parallel.
func inGo(f func()) {
	defer func(had bool) { hasAVX2 = had }(hasAVX2)
	hasAVX2 = false
	f()
}
