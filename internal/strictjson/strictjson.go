// Package strictjson reads JSON in which a misspelt or repeated field must not pass unnoticed.
package strictjson

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"
	"unicode/utf8"
)

const maxDepth = 16

// Unmarshal is json.Unmarshal that also refuses unknown keys, keys repeated in any letter case, a bare null,
// invalid UTF-8 and deep nesting. Its errors speak of JSON, not of Go.
func Unmarshal(data []byte, v any) error {
	data = bytes.TrimSpace(bytes.TrimPrefix(data, []byte("\ufeff")))
	if len(data) == 0 || string(data) == "null" {
		return errors.New("the body is empty; JSON is expected")
	}
	if !utf8.Valid(data) {
		return errors.New("the body is not UTF-8")
	}
	tokens := json.NewDecoder(bytes.NewReader(data))
	tokens.UseNumber()
	if err := walk(tokens, 1); err != nil {
		return explain(err)
	}
	if err := atEnd(tokens, data); err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	return explain(decoder.Decode(v))
}

// Elements splits an array, so that a fault in an element can be told with its index. Pass each to Unmarshal.
func Elements(data []byte) ([]json.RawMessage, error) {
	data = bytes.TrimSpace(bytes.TrimPrefix(data, []byte("\ufeff")))
	if !bytes.HasPrefix(data, []byte("[")) {
		return nil, ErrNoArray
	}
	var elements []json.RawMessage
	decoder := json.NewDecoder(bytes.NewReader(data))
	if err := decoder.Decode(&elements); err != nil {
		return nil, explain(err)
	}
	return elements, atEnd(decoder, data)
}

// ErrNoArray is the error of Elements for a body that does not begin an array.
var ErrNoArray = errors.New("the body must be a JSON array")

func atEnd(decoder *json.Decoder, data []byte) error {
	if decoder.InputOffset() < int64(len(data)) {
		return fmt.Errorf("the body goes on after its JSON value ends at byte %d", decoder.InputOffset())
	}
	return nil
}

// walk passes over one value, looking for what encoding/json lets through.
func walk(tokens *json.Decoder, depth int) error {
	token, err := tokens.Token()
	open, nested := token.(json.Delim)
	if err != nil || !nested {
		return err
	}
	if depth > maxDepth {
		return fmt.Errorf("the body is nested more than %d deep", maxDepth)
	}
	seen := map[string]bool{}
	for tokens.More() {
		if open == '{' {
			if token, err = tokens.Token(); err != nil {
				return err
			}
			key, _ := token.(string)
			folded := strings.ToLower(strings.ToUpper(key))
			if seen[folded] {
				return fmt.Errorf("field %.64q is repeated", key)
			}
			seen[folded] = true
		}
		if err := walk(tokens, depth+1); err != nil {
			return err
		}
	}
	_, err = tokens.Token()
	return err
}

func explain(err error) error {
	if err == nil {
		return nil
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the body ends before its JSON does")
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("the body is not JSON near byte %d: %w", syntax.Offset, err)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field := "the body"
		if mismatch.Field != "" {
			field = mismatch.Field
		}
		return fmt.Errorf("%s must be %s; found %.40s", field, describe(mismatch.Type), mismatch.Value)
	}
	return fmt.Errorf("%.300s", strings.TrimPrefix(err.Error(), "json: "))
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
