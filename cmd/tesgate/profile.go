//go:build profile && unix

package main

import (
	"log"
	"os"
	"os/signal"
	"runtime/pprof"
	"syscall"
)

// In a build for make pgo, one SIGUSR1 starts a CPU profile in the file $CPU_PROFILE, and the next ends it.
func init() {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGUSR1)
	go func() {
		<-signals
		file, err := os.Create(os.Getenv("CPU_PROFILE"))
		if err != nil || pprof.StartCPUProfile(file) != nil {
			log.Fatal("no profile: ", err)
		}
		<-signals
		pprof.StopCPUProfile()
		log.Print("profile written; error: ", file.Close())
	}()
}
