// Package fault lists what can be made to go wrong, and has each fault strike when it is due. An effect that lasts is
// kept in the aircraft's [aircraft.Effects].
package fault
