package store

import (
	"os"
	"path/filepath"
	"strconv"

	"github.com/warmstart/warmstart/experiments/internal/atomicfile"
)

func (s Store) shardsPath(job string) string { return filepath.Join(s.Dir, "runs", job+".shards") }

// NoteShards records into how many shards a job was last split, so that the
// missing ones can be named.
func (s Store) NoteShards(job string, count int) error {
	return atomicfile.Write(s.shardsPath(job), []byte(strconv.Itoa(count)))
}

// Shards returns what NoteShards recorded, or 0.
func (s Store) Shards(job string) int {
	text, _ := os.ReadFile(s.shardsPath(job))
	count, _ := strconv.Atoi(string(text))
	return max(count, 0)
}
