package shell

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func sh(t *testing.T, dir, line string) string {
	t.Helper()
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("no sh")
	}
	cmd := exec.Command("sh", "-c", line)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("sh -c %q: %v: %s", line, err, out)
	}
	return string(out)
}

func TestShellSplitsTheLineIntoTheSameWords(t *testing.T) {
	words := []string{"", "two words", "it's", "''", `<b>&"=1+1`, "$HOME", "$(echo x)", "`echo x`", "{a,b}", "a\n", "κ=δ", `a\`}
	for c := rune(1); c < 128; c++ {
		words = append(words, string(c), "a"+string(c)+"b")
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "a"), nil, 0o644); err != nil { // for * and ? to match
		t.Fatal(err)
	}
	out := sh(t, dir, Join(append([]string{"printf", `%s\0`}, words...)...))
	if diff := cmp.Diff(words, strings.Split(strings.TrimSuffix(out, "\x00"), "\x00")); diff != "" {
		t.Error(diff)
	}
}

func TestProgramIsNotTakenForAnAssignment(t *testing.T) {
	dir := t.TempDir()
	sh(t, dir, `mkdir a=b && echo 'echo ran' >a=b/program && chmod +x a=b/program`)
	if out := sh(t, dir, Join("a=b/program")); out != "ran\n" {
		t.Errorf("the program printed %q", out)
	}
}

func TestOnlyWordsThatNeedItAreQuoted(t *testing.T) {
	const want = `run --set denoiser.step=8 --kappa 1,10 --out /a/b-c_d '=x' 'a b'`
	if got := Join("run", "--set", "denoiser.step=8", "--kappa", "1,10", "--out", "/a/b-c_d", "=x", "a b"); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
