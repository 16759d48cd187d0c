package denoisers

import (
	"bufio"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// checkFamilyDies waits for the end of the two processes listed in dir.
func checkFamilyDies(t *testing.T, dir string) {
	t.Helper()
	list, err := os.ReadFile(filepath.Join(dir, "pids"))
	pids := strings.Fields(string(list))
	if len(pids) != 2 {
		t.Fatalf("pids = %q, %v", pids, err)
	}
	deadline := time.Now().Add(20 * time.Second)
	for _, pid := range pids {
		// An orphan stays a zombie in a container that has no init.
		for stat := []byte{0}; len(stat) > 0 && !strings.Contains(string(stat), ") Z "); stat, _ = os.ReadFile("/proc/" + pid + "/stat") {
			if time.Now().After(deadline) {
				t.Fatalf("process %s is still running", pid)
			}
			time.Sleep(5 * time.Millisecond)
		}
	}
}

func TestCommandLeavesNoProcess(t *testing.T) {
	for name, c := range map[string]struct {
		habit string
		end   func(c *Command, cancel func()) error
		says  string
	}{
		"closed":            {"", func(c *Command, _ func()) error { return c.Close() }, ""},
		"closed while deaf": {"deaf", func(c *Command, _ func()) error { return c.Close() }, ""},
		"cancelled":         {"", func(_ *Command, cancel func()) error { cancel(); return nil }, ""},
		"crashed":           {"crashes", func(c *Command, _ func()) error { return callCommand(t.Context(), c, 2) }, "exit status 5"},
		"bad reply":         {"NaN", func(c *Command, _ func()) error { return callCommand(t.Context(), c, 2) }, "is NaN"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := commandChild("family, " + c.habit)
			s.Dir = t.TempDir()
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			command, err := StartCommand(ctx, s)
			if err != nil {
				t.Fatal(err)
			}
			defer command.Close()
			if err := c.end(command, cancel); err != nil || c.says != "" {
				checkCommandError(t, err, c.says, "last words")
			}
			checkFamilyDies(t, s.Dir)
		})
	}
}

func TestCommandDiesWithItsHost(t *testing.T) {
	run := commandChild("host").Run
	host := exec.Command(run[0], run[1:]...)
	host.Dir = t.TempDir()
	out, err := host.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := host.Start(); err != nil {
		t.Fatal(err)
	}
	if line, _ := bufio.NewReader(out).ReadString('\n'); line != "<nil>\n" {
		t.Errorf("the host said %q", line)
	}
	_ = host.Process.Kill()
	_ = host.Wait()
	checkFamilyDies(t, host.Dir)
}
