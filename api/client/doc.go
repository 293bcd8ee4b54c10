// Package client calls a pfbound server. It is generated from openapi.yaml.
//
// [NewClientWithResponses] returns a client that decodes the replies. Its error is for a
// request that got no readable reply: a refusal is a reply, with its status and an [Error].
// A number that may not exist is a pointer, which is then nil.
//
// A problem that is JSON already, or a form with files, is sent as it is by
// [ClientWithResponses.SubmitJobWithBodyWithResponse].
//
// Structs gain fields and interfaces gain methods as the API grows, so name the fields in
// a literal, and embed an interface in a type that is to implement it.
package client

// The generator is run by its version, to keep its requirements out of go.mod.
//go:generate go run github.com/oapi-codegen/oapi-codegen/v2/cmd/oapi-codegen@v2.9.0 -config generator.yaml ../../openapi.yaml
