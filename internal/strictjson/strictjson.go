// Package strictjson reads JSON in which a misspelt or repeated field must not pass unnoticed.
package strictjson

import (
	"bytes"
	stdjson "encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	jsonv1 "github.com/go-json-experiment/json/v1"
)

// strict reads as encoding/json does, but for what that lets through.
var strict = json.JoinOptions(jsonv1.DefaultOptionsV1(), jsonv1.ReportErrorsWithLegacySemantics(false),
	json.RejectUnknownMembers(true), jsontext.AllowDuplicateNames(false), jsontext.AllowInvalidUTF8(false))

// Unmarshal is json.Unmarshal that also refuses unknown fields, fields repeated in any letter case, a bare null and
// invalid UTF-8. Its errors speak of JSON, not of Go.
func Unmarshal(data []byte, v any) error {
	data = trim(data)
	if len(data) == 0 || string(data) == "null" {
		return errors.New("the body is empty; JSON is expected")
	}
	if err := json.Unmarshal(data, v, strict); err != nil {
		return explain(err)
	}
	// Maps, and types that read themselves, would take max and MAX for two fields.
	return explain(json.Unmarshal(bytes.ToLower(data), new(jsontext.Value)))
}

// ErrNoArray is the error of Elements for a body that does not begin an array.
var ErrNoArray = errors.New("the body must be a JSON array")

// Elements splits an array, so that a fault in an element can be told with its index. Pass each to Unmarshal.
func Elements(data []byte) (elements []stdjson.RawMessage, err error) {
	data = trim(data)
	if !bytes.HasPrefix(data, []byte("[")) {
		return nil, ErrNoArray
	}
	err = json.Unmarshal(data, &elements, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	return elements, explain(err)
}

func trim(data []byte) []byte { return bytes.TrimSpace(bytes.TrimPrefix(data, []byte("\ufeff"))) }

func explain(err error) error {
	syntax, isSyntax := errors.AsType[*jsontext.SyntacticError](err)
	meaning, isMeaning := errors.AsType[*json.SemanticError](err)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the body ends before its JSON does")
	case isSyntax && errors.Is(err, jsontext.ErrDuplicateName):
		return fmt.Errorf("field %.64q is repeated", syntax.JSONPointer.LastToken())
	case isSyntax:
		return fmt.Errorf("the body is not JSON near byte %d: %w", syntax.ByteOffset, syntax.Err)
	case !isMeaning:
		return err
	case errors.Is(err, json.ErrUnknownName):
		return fmt.Errorf("unknown field %.64q", meaning.JSONPointer.LastToken())
	}
	field := "the body"
	if meaning.JSONPointer != "" {
		field = strings.ReplaceAll(string(meaning.JSONPointer[1:]), "/", ".")
	}
	// A type that reads itself has said what is wrong. For the others the library speaks of Go.
	if meaning.Err != nil && meaning.JSONValue == nil {
		return fmt.Errorf("%.100s: %.300s", field, meaning.Err.Error())
	}
	return fmt.Errorf("%.100s must be %s", field, describe(meaning.GoType))
}

func describe(t reflect.Type) string {
	switch kind := t.Kind(); {
	case kind == reflect.Struct || kind == reflect.Map:
		return "an object"
	case kind == reflect.Slice || kind == reflect.Array:
		return "an array"
	case kind == reflect.Bool:
		return "true or false"
	case reflect.Int <= kind && kind <= reflect.Uint64:
		return "a whole number in range"
	}
	return "a string"
}
