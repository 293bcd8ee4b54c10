// Command asm writes the AVX2 and FMA kernels of package vec. It is a module of its own, so
// that pfbound does not depend on avo.
package main

import "github.com/mmcloughlin/avo/build"

func main() {
	build.ConstraintExpr("!purego")
	arithmetic()
	selections()
	outwards()
	elementary()
	tails()
	normals()
	recursions()
	dense()
	writeConstants()
	build.Generate()
}
