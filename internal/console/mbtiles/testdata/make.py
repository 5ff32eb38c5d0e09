"""Writes the test files with SQLite itself. Small pages make the trees deep and the pictures overflow."""
import os
import sqlite3

TILES = [(z, x, y) for z in (1, 3) for x in range(2**z) for y in range(2**z)] + [(20, 569257, 684766)]


def picture(z, x, row):
    return b"\x89PNG\r\n\x1a\n" + f"{z}/{x}/{row};".encode() * (1 + (x * 37 + row * 11) % 150)


def write(name, schema, fill):
    if os.path.exists(name):
        os.remove(name)
    with sqlite3.connect(name) as db:
        db.executescript("PRAGMA page_size = 512; CREATE TABLE metadata (name text, value text);" + schema)
        db.execute("INSERT INTO metadata VALUES ('attribution', '<a href=\"#\">&copy; Survey</a>')")
        for tile in TILES:
            fill(db, tile)


def plain(data):
    return lambda db, tile: db.execute("INSERT INTO tiles VALUES (?, ?, ?, ?)", (*tile, data(*tile)))


def shared(db, tile):
    db.execute("INSERT INTO map VALUES (?, ?, ?, ?)", (*tile, str(tile)))
    db.execute("INSERT INTO images VALUES (?, ?)", (picture(*tile), str(tile)))


TABLE = """CREATE TABLE tiles (zoom_level INTEGER NOT NULL, "tile_column" INTEGER, tile_row INTEGER, tile_data BLOB,
    UNIQUE (zoom_level, tile_column, tile_row));"""
write("plain.mbtiles", TABLE, plain(picture))
write("vector.mbtiles", TABLE, plain(lambda *_: b"\x1f\x8b\x08"))
write("shared.mbtiles", """CREATE TABLE map (zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, tile_id TEXT);
    CREATE TABLE images (tile_data BLOB, tile_id TEXT);
    CREATE VIEW tiles AS SELECT zoom_level, tile_column, tile_row, tile_data FROM map JOIN images USING (tile_id);""", shared)
