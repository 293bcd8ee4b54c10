package web

import (
	"bytes"
	"encoding/json"
	"fmt"
	"html/template"
	"path"
	"slices"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"go.yaml.in/yaml/v4"
)

// The types here are the part of OpenAPI that openapi.yaml uses.

type specification struct {
	Info       struct{ Title, Version, Summary, Description string }
	Tags       []struct{ Name, Description string }
	Paths      ordered[pathItem]
	Components struct {
		SecuritySchemes ordered[struct{ Description string }] `yaml:"securitySchemes"`
		Parameters      map[string]input
		RequestBodies   map[string]message `yaml:"requestBodies"`
		Responses       map[string]message
		Schemas         ordered[*schema]
		Examples        ordered[struct {
			Summary string
			Value   sample
		}]
	}
}

type pathItem struct {
	Parameters                    []input
	Get, Post, Put, Patch, Delete *operation
}

type operation struct {
	Method, Path         string `yaml:"-"`
	ID                   string `yaml:"operationId"`
	Tags                 []string
	Summary, Description string
	Security             *[]any // empty if it needs no token
	Parameters           []input
	RequestBody          *message `yaml:"requestBody"`
	Responses            ordered[message]
}

type input struct {
	Ref                   pointer `yaml:"$ref"`
	Name, In, Description string
	Required              bool
	Schema                *schema
}

type message struct {
	Ref         pointer `yaml:"$ref"`
	Description string
	Headers     ordered[any]
	Content     ordered[struct {
		Schema   *schema
		Examples ordered[struct {
			Ref pointer `yaml:"$ref"`
		}]
	}]
}

type schema struct {
	Ref         pointer `yaml:"$ref"`
	Type        any     // a name, or a list of them
	Description string
	Required    []string
	Properties  ordered[*schema]
	Items       *schema
	OneOf       []*schema `yaml:"oneOf"`
	AnyOf       []*schema `yaml:"anyOf"`
	Enum        []string
	Examples    []sample
	Additional  yaml.Node      `yaml:"additionalProperties"`
	Rest        map[string]any `yaml:",inline"`
}

// pointer is a $ref.
type pointer string

func (p pointer) Name() string { return path.Base(string(p)) }

// ordered is a mapping in the order of the file.
type ordered[T any] []named[T]

type named[T any] struct {
	Name  string
	Value T
}

func (o *ordered[T]) UnmarshalYAML(node *yaml.Node) error {
	for pair := range slices.Chunk(node.Content, 2) {
		member := named[T]{Name: pair[0].Value}
		if err := pair[1].Decode(&member.Value); err != nil {
			return err
		}
		*o = append(*o, member)
	}
	return nil
}

// sample is an example as JSON, with its keys in order.
type sample string

func (s *sample) UnmarshalYAML(node *yaml.Node) (err error) {
	switch node.Kind {
	case yaml.MappingNode:
		var members ordered[sample]
		err = node.Decode(&members)
		parts := mapped(members, func(m named[sample]) string { return fmt.Sprintf("%q: %s", m.Name, m.Value.text()) })
		*s = enclose("{", parts, "}")
	case yaml.SequenceNode:
		var items []sample
		err = node.Decode(&items)
		*s = enclose("[", mapped(items, sample.text), "]")
	default:
		if *s = sample(node.Value); !json.Valid([]byte(node.Value)) || node.ShortTag() == "!!str" {
			*s = sample(fmt.Sprintf("%q", node.Value))
		}
	}
	return err
}

// text allows for a null, which the decoder passes over.
func (s sample) text() string {
	if s == "" {
		return "null"
	}
	return string(s)
}

// enclose keeps on one line what fits there.
func enclose(start string, parts []string, finish string) sample {
	if line := strings.Join(parts, ", "); len(line) <= 80 {
		return sample(start + line + finish)
	}
	return sample(start + strings.ReplaceAll("\n"+strings.Join(parts, ",\n"), "\n", "\n  ") + "\n" + finish)
}

// Entry returns the schema of a map's values, or nil if it is no map.
func (s *schema) Entry() (entry *schema, err error) {
	if s.Additional.Kind == yaml.MappingNode {
		err = s.Additional.Decode(&entry)
	}
	return entry, err
}

func (s *schema) Choices() []*schema         { return slices.Concat(s.OneOf, s.AnyOf) }
func (s *schema) Requires(field string) bool { return slices.Contains(s.Required, field) }

// Kind names its types.
func (s *schema) Kind() string {
	if several, ok := s.Type.([]any); ok {
		return strings.Join(mapped(several, plain), " or ")
	}
	return plain(s.Type)
}

// Limits words its default and the constraints on its value.
func (s *schema) Limits() string {
	var limits []string
	for _, limit := range [][2]string{
		{"default", "default %v"},
		{"minimum", "≥ %v"},
		{"exclusiveMinimum", "> %v"},
		{"maximum", "≤ %v"},
		{"minItems", "at least %v"},
		{"maxItems", "at most %v"},
		{"maxProperties", "at most %v"},
		{"maxLength", "at most %v characters"},
	} {
		if x, ok := s.Rest[limit[0]]; ok {
			limits = append(limits, fmt.Sprintf(limit[1], x))
		}
	}
	if count, ok := s.Rest["minItems"]; ok && count == s.Rest["maxItems"] {
		return fmt.Sprint("exactly ", count)
	}
	return strings.Join(limits, ", ")
}

// Open reports whether it needs no token.
func (o *operation) Open() bool { return o.Security != nil && len(*o.Security) == 0 }

// Operations returns those with a tag, with what they refer to filled in.
func (s *specification) Operations(tag string) (all []operation) {
	resolve := func(m message, shared map[string]message) message {
		if m.Ref != "" {
			return shared[m.Ref.Name()]
		}
		return m
	}
	for _, route := range s.Paths {
		item := route.Value
		for _, each := range []named[*operation]{{"POST", item.Post}, {"GET", item.Get}, {"PUT", item.Put}, {"PATCH", item.Patch}, {"DELETE", item.Delete}} {
			if each.Value == nil || !slices.Contains(each.Value.Tags, tag) {
				continue
			}
			o := *each.Value
			o.Method, o.Path = each.Name, route.Name
			o.Parameters = mapped(slices.Concat(item.Parameters, o.Parameters), func(p input) input {
				if p.Ref != "" {
					return s.Components.Parameters[p.Ref.Name()]
				}
				return p
			})
			if o.RequestBody != nil {
				o.RequestBody = new(resolve(*o.RequestBody, s.Components.RequestBodies))
			}
			o.Responses = mapped(o.Responses, func(r named[message]) named[message] {
				return named[message]{r.Name, resolve(r.Value, s.Components.Responses)}
			})
			all = append(all, o)
		}
	}
	return all
}

// markdown leaves out any HTML in the text, as goldmark does by default.
func markdown(text string) (template.HTML, error) {
	var out bytes.Buffer
	err := goldmark.New(goldmark.WithExtensions(extension.Table)).Convert([]byte(text), &out)
	return template.HTML(out.String()), err
}

// reference lays out an OpenAPI description as one page without scripts.
func reference(description string) ([]byte, error) {
	var s specification
	if err := yaml.Unmarshal([]byte(description), &s); err != nil {
		return nil, err
	}
	return render("docs.html", &s)
}
