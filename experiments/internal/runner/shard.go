package runner

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/spec"
)

// Shard is part Index of Count, counting from 0. The zero value is the whole.
type Shard struct{ Index, Count int }

const maxShards = 1_000_000

// UnmarshalText reads "K/N".
func (s *Shard) UnmarshalText(text []byte) error {
	_, err := fmt.Sscanf(string(text), "%d/%d\n", &s.Index, &s.Count) // the newline refuses anything more
	if err != nil || s.Index < 0 || s.Index >= s.Count || s.Count > maxShards {
		return fmt.Errorf("want K/N, with K from 0 to N−1 and N at most %d, but found %q", maxShards, text)
	}
	return nil
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// Of returns the shard's runs. They are consecutive, so that each shard gets a
// like mixture of cheap and costly curves.
func (s Shard) Of(runs []spec.Run) []spec.Run {
	if s.Count == 0 {
		return runs
	}
	bound := func(k int) int64 { return int64(k) * int64(len(runs)) / int64(s.Count) }
	return runs[bound(s.Index):bound(s.Index+1)]
}

// Lacking returns which of count shards of runs hold a missing run.
func Lacking(runs, missing []spec.Run, count int) []Shard {
	absent := map[string]bool{}
	for _, run := range missing {
		absent[run.Key] = true
	}
	var shards []Shard
	for k := range min(count, maxShards) {
		if s := (Shard{k, count}); slices.ContainsFunc(s.Of(runs), func(r spec.Run) bool { return absent[r.Key] }) {
			shards = append(shards, s)
		}
	}
	return shards
}

// JobName identifies a list of runs.
func JobName(runs []spec.Run) string {
	hash := sha256.New()
	for _, run := range runs {
		hash.Write([]byte(run.Key))
	}
	return hex.EncodeToString(hash.Sum(nil)[:8])
}
