package request

// File is a file to put on the autopilot's card.
type File struct {
	// Folders are the places where it may belong. The first whose parent exists is used, and made if need be.
	Folders []string
	Name    string
	Data    []byte
	// Drafts are for an autopilot that cannot rename, where the file must be written in place. It is then written as
	// each of these in turn, and last as Data, from the first byte that differs. All are as long as Data.
	Drafts [][]byte
}
