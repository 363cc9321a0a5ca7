//go:build unix

package keys

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestAChangeReachesTheGatewaysFile(t *testing.T) {
	dir, owner := t.TempDir(), os.Getuid()
	if owner == 0 {
		owner = 65532
	}
	path, link := filepath.Join(dir, "keys.json"), filepath.Join(dir, "link.json")
	_, err := Add(path, Key{Name: "rita", Role: Risk})
	if err := errors.Join(err, os.Chmod(path, 0o640), os.Chown(path, owner, -1), os.Symlink(path, link), Revoke(link, "rita", made)); err != nil {
		t.Fatal(err)
	}
	if list, err := Load(path); err != nil || list[0].Revoked.IsZero() {
		t.Errorf("behind the link: %+v, %v", list, err)
	}
	var stat syscall.Stat_t
	if err := syscall.Stat(link, &stat); err != nil || stat.Mode&0o777 != 0o640 || int(stat.Uid) != owner {
		t.Errorf("mode %o, owner %d, %v", stat.Mode, stat.Uid, err)
	}
}
