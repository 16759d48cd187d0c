// Command experiments reproduces the figures of Skuratovs and Davies,
// "Warm-Starting in Message Passing algorithms", runs studies of your own, and
// recovers your own data. Run it with --help, or see README.md.
package main

import "github.com/warmstart/warmstart/experiments/internal/cli"

func main() { cli.Main() }
