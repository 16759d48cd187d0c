// Package list has the functions on slices that package slices lacks. None of
// them changes its argument, and all keep its order.
package list

import "slices"

// Map returns f of each item.
func Map[T, U any](items []T, f func(T) U) []U {
	out := make([]U, len(items))
	for i, item := range items {
		out[i] = f(item)
	}
	return out
}

// Filter returns the items that pass the test.
func Filter[T any](items []T, keep func(T) bool) (out []T) {
	for _, item := range items {
		if keep(item) {
			out = append(out, item)
		}
	}
	return out
}

// Find returns the first item that passes the test, or else the zero value.
func Find[T any](items []T, is func(T) bool) (found T) {
	if i := slices.IndexFunc(items, is); i >= 0 {
		found = items[i]
	}
	return found
}

// NonZero leaves out zero values, such as empty strings.
func NonZero[T comparable](items ...T) []T {
	var zero T
	return Filter(items, func(item T) bool { return item != zero })
}

// Distinct leaves out repeats.
func Distinct[T comparable](items []T) []T {
	return DistinctBy(items, func(item T) T { return item })
}

// DistinctBy returns the first item that has each key.
func DistinctBy[T any, K comparable](items []T, key func(T) K) []T {
	return Map(Groups(items, key), func(group []T) T { return group[0] })
}

// Groups gathers the items that have the same key.
func Groups[T any, K comparable](items []T, key func(T) K) (groups [][]T) {
	index := map[K]int{}
	for _, item := range items {
		k := key(item)
		if _, seen := index[k]; !seen {
			index[k], groups = len(groups), append(groups, nil)
		}
		groups[index[k]] = append(groups[index[k]], item)
	}
	return groups
}

// Stretches cuts the items into the longest stretches that have one key.
func Stretches[T any, K comparable](items []T, key func(T) K) (stretches [][]T) {
	start := 0
	for end := 1; end <= len(items); end++ {
		if end == len(items) || key(items[end]) != key(items[start]) {
			stretches, start = append(stretches, items[start:end]), end
		}
	}
	return stretches
}

// Transposed returns the columns of a grid, which must have a row.
func Transposed[T any](grid [][]T) [][]T {
	columns := make([][]T, len(grid[0]))
	for _, row := range grid {
		for k, item := range row {
			columns[k] = append(columns[k], item)
		}
	}
	return columns
}
