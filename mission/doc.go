// Package mission flies a spraying job, sortie by sortie, and keeps the record of which ground is done.
//
// A [Daemon] is the way in: open it on a [Job], run it on a link, watch its [Status] and tell it the operator's words.
// Inside is a supervisor with no clock or I/O. Events go in, and out come a change to save and requests to send,
// which a thin runner carries out in that order. Progress is sprayed ground: every sortie is planned from the ledger
// of what was seen sprayed, and uploaded as a fresh mission that is safe on its own.
//
// [Export] and [Visit] serve those who fly from their own ground station.
package mission
