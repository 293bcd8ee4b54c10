// Package formula reads formulas and evaluates them on blocks of samples.
//
// Parse turns text into an Expr. A Graph resolves the names of expressions and
// stores each distinct subexpression once. Compile turns nodes of the graph
// into a Program, which does the work that depends only on parameters once in
// Bind, and runs each remaining operation along a whole block in Eval.
//
// With a model, a value may vary over time, and be a vector. Vectors are taken
// apart as the graph is built; a Series runs one sample along its instants.
//
// A condition evaluates to a margin: a number that is at most 0 exactly where
// the condition holds, and that shrinks as it comes closer to holding. NaN
// stands for a value or an outcome that does not exist.
package formula
