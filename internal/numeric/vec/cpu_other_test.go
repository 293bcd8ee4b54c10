//go:build !amd64 || purego

package vec

func inGo(f func()) { f() }
