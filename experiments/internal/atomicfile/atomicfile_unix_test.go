//go:build linux || darwin

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

// TestMain lets a test call Write in a process that has a limit on the size of files.
func TestMain(m *testing.M) {
	path := os.Getenv("ATOMICFILE_TEST_PATH")
	if path == "" {
		os.Exit(m.Run())
	}
	err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 10, Max: 10})
	if err == nil {
		err = Write(path, []byte(os.Args[1]))
	}
	if errors.Is(err, syscall.EFBIG) {
		syscall.Exit(3)
	}
	syscall.Exit(0) // os.Exit would write coverage data, past the limit.
}

func child(path, text string) *exec.Cmd {
	cmd := exec.Command(os.Args[0], text)
	cmd.Env = append(os.Environ(), "ATOMICFILE_TEST_PATH="+path)
	return cmd
}

func TestFailedWriteKeepsTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	mustWrite(t, path, "old")
	cmd := child(path, "more than there is room for")
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != 3 {
		t.Errorf("the write did not run out of room: %v", err)
	}
	checkOnly(t, path, "old")
}

func TestRedirectedStdoutIsNotReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log")
	mustWrite(t, path, "old ")
	log, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	cmd := child("/dev/stdout", "new")
	cmd.Stdout = log
	if err := cmd.Run(); err != nil {
		t.Fatal(err)
	}
	checkOnly(t, path, "old new")
}

func TestModes(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o027))
	path := filepath.Join(t.TempDir(), "file")
	for _, want := range []fs.FileMode{0o640, 0o600} {
		mustWrite(t, path, "text")
		if info, err := os.Stat(path); err != nil || info.Mode() != want {
			t.Errorf("got %v, %v; want mode %v", info, err, want)
		}
		if err := os.Chmod(path, 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestLinksAreFollowed(t *testing.T) {
	target, link := filepath.Join(t.TempDir(), "target"), filepath.Join(t.TempDir(), "link")
	relative, _ := filepath.Rel(filepath.Dir(link), target)
	if err := os.Symlink(relative, link); err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{"created", "replaced"} {
		mustWrite(t, link, text)
		checkOnly(t, target, text)
	}
}

func TestPipeIsWrittenInPlace(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Skip(err)
	}
	pipe, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer pipe.Close()
	mustWrite(t, path, "text")
	buf := make([]byte, 10)
	if n, err := pipe.Read(buf); string(buf[:n]) != "text" {
		t.Errorf("read %q, %v", buf[:n], err)
	}
}
