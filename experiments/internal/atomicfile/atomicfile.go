// Package atomicfile writes files that are either whole or absent.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"
)

// Write stores data at path, through a temporary file in the same folder.
// A reader sees the old content or the new, even if the disk fills up, the
// process is killed, or other processes write the same path.
//
// A new file gets mode 0644 less the umask, and a replaced one keeps its mode.
// Symbolic links are followed. A device or a pipe is written in place.
//
// Write does not wait for the disk, which would cost milliseconds a file, so a
// power cut can still leave a short file.
func Write(path string, data []byte) error {
	err := write(path, data)
	if err == nil {
		return nil
	}
	// The temporary file's name would mean nothing to the user.
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return &fs.PathError{Op: "write", Path: path, Err: err}
}

func write(path string, data []byte) error {
	old, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return replace(followLinks(path), data, nil)
	}
	if err != nil {
		return err
	}
	if old.IsDir() {
		return errors.New("it is a folder")
	}
	// /dev/stdout is a regular file when the shell has redirected it.
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if info, err := stream.Stat(); err == nil && os.SameFile(old, info) {
			_, err = stream.Write(data)
			return err
		}
	}
	if !old.Mode().IsRegular() {
		return os.WriteFile(path, data, 0)
	}
	return replace(followLinks(path), data, old)
}

// followLinks returns the file that path leads to, which need not exist.
func followLinks(path string) string {
	for range 255 {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			// Not filepath.Join: it would resolve ".." without regard to links.
			dir, _ := filepath.Split(path)
			target = dir + target
		}
		path = target
	}
	return path
}

// replace gives the file the mode of old, unless that is nil.
func replace(path string, data []byte, old fs.FileInfo) error {
	dir, _ := filepath.Split(path)
	temp, mode := dir+".tmp-"+rand.Text(), fs.FileMode(0o644)
	if old != nil {
		mode = old.Mode().Perm()
	}
	err := os.WriteFile(temp, data, mode) // Not os.CreateTemp: its mode is 0600 whatever the umask.
	if old != nil {
		_ = os.Chmod(temp, mode) // It undoes the umask. Some file systems have no modes.
	}
	if err == nil {
		err = rename(temp, path)
	}
	if err != nil {
		_ = os.Remove(temp)
	}
	return err
}

// rename tries for about a second on Windows, which refuses to replace a file
// while another writer or a virus scanner has it open.
func rename(from, to string) error {
	for pause := time.Millisecond; ; pause *= 2 {
		err := os.Rename(from, to)
		if err == nil || runtime.GOOS != "windows" || pause > time.Second {
			return err
		}
		time.Sleep(pause)
	}
}
