#!/usr/bin/env python3
"""Makes the two embedded fonts, and the table of their widths that layout uses.

Usage: subset.py DIR, where DIR holds Roboto-Regular.ttf and Roboto-Medium.ttf. Needs fontTools.
"""

import struct
import sys
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont

HERE = Path(__file__).resolve().parent
WIDTHS = HERE / "../../view/src/text/advances.bin"
# Latin with its Romanian and Vietnamese letters, combining accents, Greek, Cyrillic, punctuation and a few signs.
UNICODES = subset.parse_unicodes(
    "20-7E,A0-17F,1A0-1A1,1AF-1B0,218-21B,300-36F,384-3CE,400-45F,490-491,1EA0-1EF9,"
    "2010-2027,2030,2039-203A,20AC,20B9,20BD,2122,2212,221E,2248,2260,2264-2265,FFFD"
)


def cut(source):
    """Writes the subset, and returns its advances by code point. Code point 0 stands for every missing one."""
    options = subset.Options(hinting=False, layout_features=[], notdef_outline=True, name_IDs=[0, 1, 2, 5, 7, 13, 14])
    options.drop_tables += ["GPOS", "GSUB", "GDEF"]
    font = TTFont(source, recalcTimestamp=False)
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=UNICODES)
    subsetter.subset(font)
    font.save(HERE / source.name)
    return {code: font["hmtx"][glyph][0] for code, glyph in {0: ".notdef", **font.getBestCmap()}.items()}


regular, medium = (cut(Path(sys.argv[1]) / f"Roboto-{weight}.ttf") for weight in ("Regular", "Medium"))
WIDTHS.write_bytes(b"".join(struct.pack("<3H", code, regular[code], medium[code]) for code in sorted(regular)))
