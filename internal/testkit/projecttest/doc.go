// Package projecttest holds the whole project to its floors, its style and its promises. It has only tests.
package projecttest
