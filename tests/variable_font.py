"""Writes a variable font with one letter, a bar that is a hairline at its default weight of 100."""

import sys

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib.tables.TupleVariation import TupleVariation

pen = TTGlyphPen(None)
pen.moveTo((50, 0))
for corner in [(50, 700), (70, 700), (70, 0)]:
    pen.lineTo(corner)
pen.closePath()

font = FontBuilder(1000, isTTF=True)
font.setupGlyphOrder([".notdef", "I"])
font.setupCharacterMap({ord("I"): "I"})
font.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "I": pen.glyph()})
font.setupHorizontalMetrics({".notdef": (600, 0), "I": (600, 50)})
font.setupHorizontalHeader(ascent=800, descent=-200)
font.setupNameTable({"familyName": "Bars", "styleName": "Thin"})
font.setupOS2(usWeightClass=100)
font.setupPost()
font.setupFvar([("wght", 100, 100, 900, "Weight")], [])
# The four corners, and then the four points that carry the metrics.
shifts = [(0, 0), (0, 0), (480, 0), (480, 0)] + [(0, 0)] * 4
font.setupGvar({"I": [TupleVariation({"wght": (0, 1, 1)}, shifts)]})
font.save(sys.argv[1])
