package reffile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unique"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

const (
	// MaxContracts and maxFileBytes leave room for ten times Eurex's market, with a margin.
	MaxContracts = 10_000_000
	maxFileBytes = 2 << 30
	maxRuleRows  = 2_000_000
)

// Source is an opened folder or archive. Its files stay as they were at Open, even if the folder is rewritten.
type Source struct {
	where   string
	options table.Options
	files   map[string]namedFile
	opened  []fs.File
}

type namedFile struct {
	name string
	io.ReadSeeker
}

// Open opens the folder dir.
func Open(dir string, o table.Options) (*Source, error) {
	info, err := os.Stat(dir)
	if err != nil {
		return nil, fmt.Errorf("reference data folder: %w", err)
	}
	if !info.IsDir() {
		return nil, fmt.Errorf("%s is a file; reference data is a folder with a contracts.csv", dir)
	}
	s, err := OpenFS(dir, os.DirFS(dir), o)
	if err == nil && s.Replaced() {
		s.Close()
		return nil, fmt.Errorf("%s is being rewritten, or a write was interrupted; "+
			"try again, or repeat the command that wrote it", dir)
	}
	return s, err
}

// Replaced reports whether the open files may no longer be the folder's, or belong to two versions.
func (s *Source) Replaced() bool {
	if _, err := os.Stat(filepath.Join(s.where, stagedDir)); err == nil {
		return true
	}
	for _, f := range s.files {
		if opened, ok := f.ReadSeeker.(*os.File); ok {
			was, err1 := opened.Stat()
			is, err2 := os.Stat(f.name)
			if err1 != nil || err2 != nil || !os.SameFile(was, is) {
				return true
			}
		}
	}
	return false
}

// OpenFS opens the files at the top of fsys; where is its name in errors.
func OpenFS(where string, fsys fs.FS, o table.Options) (*Source, error) {
	if err := checkFormat(where, fsys); err != nil {
		return nil, err
	}
	entries, err := fs.ReadDir(fsys, ".")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", where, err)
	}
	s := &Source{where: where, options: o, files: map[string]namedFile{}}
	for _, entry := range entries {
		if kind, ok := Kind(entry.Name()); ok {
			if err := s.open(fsys, kind, entry.Name()); err != nil {
				s.Close()
				return nil, err
			}
		}
	}
	return s, nil
}

// Kind returns which of the folder's files a name stands for, such as "contracts" for Contracts.xlsx.
// It takes "holiday.csv" and "add-ons.csv" too, since a file that is passed over would let trades pass.
func Kind(name string) (kind string, ok bool) {
	name = strings.ToLower(filepath.Base(name))
	ext := filepath.Ext(name)
	kinds := append(seq.Map(ruleFiles, func(f ruleFile) string { return f.name }), contractsFile.name)
	i := slices.IndexFunc(kinds, func(kind string) bool { return stem(kind) == stem(strings.TrimSuffix(name, ext)) })
	if i < 0 || ext != ".csv" && ext != ".xlsx" {
		return "", false
	}
	return kinds[i], true
}

var plain = strings.NewReplacer("-", "", "_", "", " ", "", "aliases", "alias", "strategies", "strategy")

// stem is the same for a name in the singular and in the plural.
func stem(name string) string { return strings.TrimSuffix(plain.Replace(name), "s") }

func (s *Source) open(fsys fs.FS, kind, name string) error {
	path := filepath.Join(s.where, name)
	if other, twice := s.files[kind]; twice {
		return fmt.Errorf("both %s and %s are there; keep one", other.name, path)
	}
	f, err := fsys.Open(name)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	s.opened = append(s.opened, f)
	info, err := f.Stat()
	seeker, ok := f.(io.ReadSeeker)
	if !ok && err == nil {
		seeker = io.NewSectionReader(&reopener{fsys: fsys, name: name, file: f}, 0, info.Size())
	}
	s.files[kind] = namedFile{path, seeker}
	return err
}

// Close releases the files.
func (s *Source) Close() {
	for _, f := range s.opened {
		_ = f.Close() // opened for reading only
	}
}

// limited takes of the options only what settles numbers and dates: a sheet's name is meant for another file.
func (s *Source) limited(rows int) table.Options {
	o := s.options
	return table.Options{Decimal: o.Decimal, DateOrder: o.DateOrder, MaxBytes: maxFileBytes, MaxRows: rows}
}

// Rules reads every file but contracts.csv.
func (s *Source) Rules() (Rules, error) {
	var rules Rules
	for _, layout := range ruleFiles {
		if f, ok := s.files[layout.name]; ok {
			if err := layout.read(&rules, f, s.limited(maxRuleRows)); err != nil {
				return Rules{}, err
			}
		}
	}
	return rules, nil
}

// ErrNoContracts is the error of a folder without a contracts.csv.
var ErrNoContracts = errors.New("has no contracts.csv")

// Contracts streams contracts.csv. The row and its strings are valid only during the call of use.
func (s *Source) Contracts(use func(row *Contract, line int) *CellError) error {
	f, ok := s.files[contractsFile.name]
	if !ok {
		return fmt.Errorf("%s %w", s.where, ErrNoContracts)
	}
	return contractsFile.scan(f, s.limited(MaxContracts), use)
}

// ContractsName returns the path of contracts.csv, for errors that only its rows together show.
func (s *Source) ContractsName() string { return s.files[contractsFile.name].name }

// Data reads all rows. A source without contracts.csv has no contracts.
func (s *Source) Data() (data Data, err error) {
	data.Rules, err = s.Rules()
	if err != nil {
		return Data{}, err
	}
	// A slice that grows to a whole market's rows would be there twice.
	data.Contracts = slices.Grow(data.Contracts, min(linesIn(s.ContractsName()), MaxContracts))
	err = s.Contracts(func(row *Contract, _ int) *CellError {
		// The row's strings would keep its whole line alive.
		row.Product = unique.Make(row.Product).Value()
		row.ISIN = trade.ISIN(strings.Clone(string(row.ISIN)))
		data.Contracts = append(data.Contracts, *row)
		return nil
	})
	if err != nil && !errors.Is(err, ErrNoContracts) {
		return Data{}, err
	}
	return data, nil
}

// linesIn is only a hint, so a fault ends the count.
func linesIn(name string) (lines int) {
	f, err := os.Open(name)
	if err != nil {
		return 0
	}
	defer f.Close()
	for scanner := bufio.NewScanner(f); scanner.Scan(); {
		lines++
	}
	return lines
}

// Read returns the rows of the folder dir in order to change them. It completes an interrupted Replace,
// and a folder that does not exist yet is empty.
func Read(dir string, o table.Options) (Data, error) {
	if err := finishWrite(dir); err != nil {
		return Data{}, err
	}
	s, err := Open(dir, o)
	if errors.Is(err, fs.ErrNotExist) {
		return Data{}, nil
	} else if err != nil {
		return Data{}, err
	}
	defer s.Close()
	return s.Data()
}

// ReadFile reads one file of a folder, of the kind that Kind names, from anywhere.
func ReadFile(kind, name string, src io.ReadSeeker, o table.Options) (Data, error) {
	s := Source{where: name, options: o, files: map[string]namedFile{kind: {name, src}}}
	return s.Data()
}
