package document

import (
	"encoding/json"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/pfbound/pfbound/internal/text/suggest"
)

// decode fills target from v. Unlike encoding/json it matches keys exactly, and
// goes on after a fault, so that all faults can be listed at once. A member that is
// null counts as left out. It reports whether v had the right shape.
func decode(v *value, target reflect.Value, faults *Faults) bool {
	if target.Type() == reflect.TypeFor[*value]() {
		target.Set(reflect.ValueOf(v))
		return true
	}
	switch target.Kind() {
	case reflect.Pointer:
		filled := reflect.New(target.Type().Elem())
		ok := decode(v, filled.Elem(), faults)
		if ok {
			target.Set(filled)
		}
		return ok
	case reflect.Struct:
		return as(v, "an object", faults, func(members object) { decodeStruct(v.pointer, members, target, faults) })
	case reflect.Map:
		return as(v, "an object that maps names to what they stand for", faults, func(members object) {
			for _, key := range sortedKeys(members) {
				decodeEntry(key, members[key], target, faults)
			}
		})
	case reflect.Slice:
		return as(v, "a list", faults, func(items list) {
			target.Set(reflect.MakeSlice(target.Type(), len(items), len(items)))
			for i, item := range items {
				decode(item, target.Index(i), faults)
			}
		})
	case reflect.String:
		return as(v, "text in quotes", faults, func(text string) {
			if target.Type() == reflect.TypeFor[Keyword]() {
				text = string(keyword(text))
			}
			target.SetString(text)
		})
	case reflect.Bool:
		return as(v, "true or false", faults, target.SetBool)
	default:
		return decodeNumber(v, target, faults)
	}
}

// decoded returns v as a T. It reports false if v is nil or has the wrong shape.
func decoded[T any](v *value, faults *Faults) (target T, ok bool) {
	ok = v != nil && decode(v, reflect.ValueOf(&target).Elem(), faults)
	return target, ok
}

// typeOf returns the entry of types that the member "type" of an object names.
func typeOf[T any](v *value, what string, types map[string]T, faults *Faults) (entry T, ok bool) {
	header, _ := decoded[struct {
		Type   Keyword           `json:"type"`
		Others map[string]*value `json:"*"`
	}](v, faults)
	entry, ok = types[string(header.Type)]
	switch pointer := child(v.pointer, "type"); {
	case ok || faults.has(v.pointer):
	case header.Type == "":
		faults.Add(pointer, "type is missing; use %s", suggest.List(sortedKeys(types), "or"))
	default:
		faults.Add(pointer, "unknown type of %s %s%s", what, suggest.Excerpt(string(header.Type)), suggest.Choice(string(header.Type), sortedKeys(types)))
	}
	return entry, ok
}

// as passes the content of v to use if it is a T, and records a fault if not.
func as[T any](v *value, wanted string, faults *Faults, use func(T)) bool {
	content, ok := v.content.(T)
	if !ok {
		faults.Add(v.pointer, "%s must be %s, not %s", v.label(), wanted, v.describe())
		return false
	}
	use(content)
	return true
}

func decodeNumber(v *value, target reflect.Value, faults *Faults) bool {
	var number json.Number
	if !as(v, "a plain number", faults, func(n json.Number) { number = n }) {
		return false
	}
	if whole, err := number.Int64(); err == nil && target.CanInt() {
		target.SetInt(whole)
		return true
	}
	switch x, err := number.Float64(); {
	case err != nil, target.CanInt() && math.Abs(x) >= math.MaxInt64:
		faults.Add(v.pointer, "%s is too large", v.describe())
		return false
	case target.CanFloat():
		target.SetFloat(x)
	case x != math.Trunc(x):
		faults.Add(v.pointer, "%s must be a whole number, not %s", v.label(), v.describe())
		return false
	default:
		target.SetInt(int64(x)) // people write 1e6
	}
	return true
}

func decodeEntry(key string, v *value, target reflect.Value, faults *Faults) {
	if target.IsNil() {
		target.Set(reflect.MakeMap(target.Type()))
	}
	entry := reflect.New(target.Type().Elem()).Elem()
	decode(v, entry, faults)
	target.SetMapIndex(reflect.ValueOf(key), entry) // a faulty entry still declares its name
}

func decodeStruct(pointer string, members object, target reflect.Value, faults *Faults) {
	fields := map[string]reflect.Value{}
	for _, field := range reflect.VisibleFields(target.Type()) {
		if !field.Anonymous {
			fields[field.Tag.Get("json")] = target.FieldByIndex(field.Index)
		}
	}
	others, open := fields["*"]
	delete(fields, "*")
	for _, key := range sortedKeys(members) {
		switch member := members[key]; {
		case faults.full():
			return
		case fields[key].IsValid():
			if member.content != nil {
				decode(member, fields[key], faults)
			}
		case !open:
			faults.Add(member.pointer, "unknown key %s%s", key, suggest.Hint(key, sortedKeys(fields)))
		case member.content != nil:
			decodeEntry(key, member, others, faults)
		}
	}
	checkTags(pointer, target.Interface(), faults)
}

// sortedKeys returns the keys of a map in order. Every map is read this way, so
// the order of keys in a document never changes a result.
func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
