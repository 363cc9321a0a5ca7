// Package trade is tesgate's vocabulary: a trade, its exact prices and dates,
// the verdict on it, and the catalogue of reason codes.
package trade
