// Package mission flies a spraying job, sortie by sortie, and keeps the record of which ground is done.
//
// A [Daemon] is the way in: open it on a [Job], run it on a link, watch its [Status] and tell it the operator's
// commands. Progress is sprayed ground: every sortie is planned from what was seen sprayed, and uploaded as a fresh
// mission that is safe on its own. Nothing is sent to the aircraft before the change that led to it is saved.
//
// [Export] and [Visit] serve those who fly from their own ground station.
package mission
