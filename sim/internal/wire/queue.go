package wire

// Queue holds frames until they are taken.
type Queue [][]byte

// Take empties the queue and returns what it held, leaving the spare capacity to the queue.
func (q *Queue) Take() [][]byte {
	n := len(*q)
	if n == 0 {
		return nil
	}
	all := (*q)[:n:n]
	*q = (*q)[n:]
	if cap(*q) < 8 {
		*q = make(Queue, 0, 256)
	}
	return all
}
