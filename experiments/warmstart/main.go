// Command warmstart is the program of the folder above, under the name that
// go install should give it.
package main

import "github.com/warmstart/warmstart/experiments/internal/cli"

func main() { cli.Main() }
