package wire

// HeldBy counts the bytes that a Splitter keeps for the next Push.
func HeldBy(s *Splitter) int { return len(s.held) }
