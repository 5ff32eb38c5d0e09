package console

import "errors"

func openMBTiles(string) (*imagery, error) {
	return nil, errors.New("give a folder of tiles or a tile URL")
}
