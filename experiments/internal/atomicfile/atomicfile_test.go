package atomicfile

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

func mustWrite(t *testing.T, path, text string) {
	t.Helper()
	if err := Write(path, []byte(text)); err != nil {
		t.Fatal(err)
	}
}

// checkOnly checks that path holds text, and that its folder holds nothing else.
func checkOnly(t *testing.T, path, text string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != text {
		t.Errorf("content = %q, %v; want %q", got, err, text)
	}
	if files, _ := os.ReadDir(filepath.Dir(path)); len(files) != 1 {
		t.Errorf("the folder holds %v", files)
	}
}

func TestReplace(t *testing.T) {
	path := filepath.Join(t.TempDir(), strings.Repeat("n", 250))
	mustWrite(t, path, "the first and longer")
	mustWrite(t, path, "second")
	checkOnly(t, path, "second")
}

func TestErrorsNameThePath(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "absent", "file")
	if err := Write(path, nil); !errors.Is(err, fs.ErrNotExist) || !strings.HasPrefix(err.Error(), "write "+path+": ") {
		t.Errorf("error = %v", err)
	}
	if err := Write(dir, nil); err == nil || !strings.Contains(err.Error(), "is a folder") {
		t.Errorf("error = %v", err)
	}
}

func TestConcurrentWriters(t *testing.T) {
	const size = 1 << 16
	path := filepath.Join(t.TempDir(), "file")
	var writers sync.WaitGroup
	for id := range byte(4) {
		writers.Go(func() {
			for range 25 {
				if err := Write(path, bytes.Repeat([]byte{id}, size)); err != nil {
					t.Error(err)
				}
				// Windows may refuse to open a file during a rename.
				if got, err := os.ReadFile(path); err == nil && (len(got) != size || bytes.Count(got, got[:1]) != size) {
					t.Errorf("read a partial or mixed file of %d bytes", len(got))
				}
			}
		})
	}
	writers.Wait()
	mustWrite(t, path, "last")
	checkOnly(t, path, "last")
}
