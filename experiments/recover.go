package main

type recoverCommand struct{}
type denoiseCommand struct{}
