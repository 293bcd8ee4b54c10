package web

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// statement is a problem as a reviewer reads it. Text has what the tables leave out.
type statement struct {
	Description, Text string
	Failure           []string
	Tables            []entries
	Units             map[string]string // by name
}

type entries struct {
	Title string
	Rows  []entry
}

type entry struct{ Name, Kind, Fields, Unit string }

// state reads a problem that has been solved, and so has no faults to report.
func state(text []byte) statement {
	var p struct {
		Description                      string
		Failure                          any
		Parameters, Variables, Processes map[string]map[string]any
		Model, Define                    map[string]any
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber() // numbers stay as they were written
	_ = decoder.Decode(&p)
	s := statement{Description: p.Description, Text: string(text), Units: map[string]string{}}
	if conditions, several := p.Failure.([]any); several {
		s.Failure = mapped(conditions, plain)
	} else if p.Failure != nil {
		s.Failure = []string{plain(p.Failure)}
	}
	add := func(title, kind string, all map[string]map[string]any) {
		table := entries{Title: title}
		for _, name := range slices.Sorted(maps.Keys(all)) {
			fields := all[name]
			row := entry{Name: name, Kind: plain(fields[kind]), Unit: plain(fields["unit"])}
			maps.DeleteFunc(fields, func(key string, _ any) bool { return key == kind || key == "unit" || key == "description" })
			row.Fields, s.Units[name] = members(fields), row.Unit
			table.Rows = append(table.Rows, row)
		}
		if table.Rows != nil {
			s.Tables = append(s.Tables, table)
		}
	}
	add("Parameters", "", p.Parameters)
	add("Random variables", "distribution", p.Variables)
	add("Processes", "type", p.Processes)
	if model := p.Model; model != nil {
		kind := plain(model["type"])
		delete(model, "type")
		s.Tables = append(s.Tables, entries{"Model: " + kind, pairs(model)})
	}
	if len(p.Define) > 0 {
		s.Tables = append(s.Tables, entries{"Definitions", pairs(p.Define)})
	}
	return s
}

func pairs(object map[string]any) []entry {
	return mapped(slices.Sorted(maps.Keys(object)), func(key string) entry { return entry{Name: key, Fields: plain(object[key])} })
}

// plain writes JSON without its quotes, and cuts a long list short.
func plain(content any) string {
	const most = 12
	switch content := content.(type) {
	case string:
		return content
	case json.Number:
		return content.String()
	case bool:
		return strconv.FormatBool(content)
	case map[string]any:
		return "{" + members(content) + "}"
	case []any:
		items := mapped(content[:min(most, len(content))], plain)
		if len(content) > most {
			items = append(items, "…")
		}
		return "[" + strings.Join(items, ", ") + "]"
	}
	return ""
}

func members(object map[string]any) string {
	var all []string
	for _, key := range slices.Sorted(maps.Keys(object)) {
		if object[key] != nil {
			all = append(all, key+": "+plain(object[key]))
		}
	}
	return strings.Join(all, ", ")
}
