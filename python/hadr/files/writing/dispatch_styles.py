"""How text looks on dispatch sheets, and its ground: the rules or the shade behind it."""

from typing import NamedTuple

from hadr.files.writing.sheets import Look

_GREY = "#555555"

_PAPER: Look = {}
_HAIR: Look = {"bottom": 1, "bottom_color": "#BBBBBB"}
_UNDER: Look = {"bottom": 1}
_OVER: Look = {"top": 1}
_BETWEEN: Look = {"top": 1, "bottom": 1}
_BLANK: Look = {**_BETWEEN, "locked": False}
_SHADE: Look = {"bg_color": "#EEEEEE"}


class Style(NamedTuple):
    size: float = 9
    bold: bool = False
    colour: str = "#000000"
    align: str = "left"
    vertical: str = "vcenter"
    indent: int = 0
    ground: Look = _PAPER
    boxed: bool = False  # it also has a rule on each side

    def look(self) -> Look:
        font = {"font_size": self.size, "bold": self.bold, "font_color": self.colour}
        return {**font, "align": self.align, "valign": self.vertical, "indent": self.indent, **self.ground}


STYLES = {
    "title": Style(20, bold=True, vertical="bottom"),
    "aside": Style(colour=_GREY, align="right", vertical="bottom"),
    "mark": Style(10, bold=True, align="center", ground=_BETWEEN, boxed=True),
    "stop": Style(12, bold=True, ground=_SHADE, indent=1),
    "stop time": Style(10, bold=True, align="right", ground=_SHADE, indent=1),
    "subtitle": Style(13, bold=True),
    "note": Style(colour=_GREY),
    "detail": Style(10),
    "order": Style(11, bold=True, ground=_BETWEEN, boxed=True, indent=1),
    "panel": Style(ground=_SHADE, indent=1),
    "panel time": Style(18, bold=True, ground=_SHADE, indent=1),
    "head": Style(8, bold=True, ground=_UNDER, vertical="bottom"),
    "head right": Style(8, bold=True, align="right", ground=_UNDER, vertical="bottom"),
    "head apart": Style(8, bold=True, ground=_UNDER, vertical="bottom", indent=1),
    "text": Style(ground=_HAIR),
    "text apart": Style(ground=_HAIR, indent=1),
    "key": Style(10, bold=True, ground=_HAIR),
    "name": Style(bold=True, ground=_HAIR),
    "remark": Style(8, colour=_GREY, ground=_HAIR, indent=1),
    "number": Style(align="right", ground=_HAIR),
    "total": Style(bold=True, ground=_OVER),
    "total number": Style(bold=True, align="right", ground=_OVER),
    "limit": Style(colour=_GREY, align="right"),
    "blank": Style(ground=_BLANK, boxed=True),  # to be filled in, by pen or on the screen
    "sign": Style(7, colour=_GREY, vertical="top", ground=_BLANK, boxed=True),  # with its name in a corner
}
