//go:build !linux

package main

import "log"

func main() { log.Fatal("bench pins processes to cores and reads their CPU clocks, which needs Linux") }
