package dayarchive

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/fstest"
)

// fixture zips the members of format 1, after the change.
func fixture(t *testing.T, change func(fstest.MapFS)) (Source, error) {
	members, folder := fstest.MapFS{}, os.DirFS("testdata/format-1")
	for _, name := range []string{"manifest.json", "journal.jsonl", "refdata/v1.zip"} {
		content, err := fs.ReadFile(folder, name)
		if members[name] = (&fstest.MapFile{Data: content}); err != nil {
			t.Fatal(err)
		}
	}
	change(members)
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	if w.AddFS(members) != nil || w.Close() != nil {
		t.Fatal("cannot zip the fixture")
	}
	return Read(bytes.NewReader(file.Bytes()), int64(file.Len()))
}

func TestFormat1(t *testing.T) {
	day, err := fixture(t, func(fstest.MapFS) {})
	var file bytes.Buffer
	if err == nil {
		err = Write(&file, day)
	}
	if err == nil {
		day, err = Read(bytes.NewReader(file.Bytes()), int64(file.Len()))
	}
	if err != nil || day.Verify() != nil {
		t.Fatal(err, day.Verify())
	}
	var story []string
	for entry, err := range day.Decoded {
		if err != nil {
			t.Fatal(err)
		}
		story = append(story, entry.By+" "+string(entry.Kind))
	}
	if content, _ := day.Refdata("v1"); strings.Join(story, ", ") != "rita STOPPED, bob REJECTED" || !bytes.HasPrefix(content, []byte("stands in")) {
		t.Fatalf("%q, %q", story, content)
	}
}

func TestIncompleteArchiveIsRefused(t *testing.T) {
	replace := func(name, old, text string) func(fstest.MapFS) {
		return func(m fstest.MapFS) { m[name].Data = bytes.Replace(m[name].Data, []byte(old), []byte(text), 1) }
	}
	for want, change := range map[string]func(fstest.MapFS){
		"has format 2":                  replace("manifest.json", `"format":1`, `"format":2`),
		"entry 2026-12-15.3 is missing": replace("manifest.json", `"entries":2`, `"entries":3`),
		"entry 2026-12-15.1 is missing": replace("journal.jsonl", "2026-12-15.1", "2026-12-15.2"),
		"refdata/v1.zip":                func(m fstest.MapFS) { delete(m, "refdata/v1.zip") },
		"no archive of the journal":     func(m fstest.MapFS) { delete(m, "manifest.json") },
	} {
		day, err := fixture(t, change)
		if err == nil {
			err = day.Verify()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}
