"""An SVG file, written afresh with nothing in it that runs or loads.

What draws nothing, such as a script or a link, is left out. A file that draws something from
elsewhere is refused, since it would print with a piece missing.
"""

import math
import re
from xml.etree.ElementTree import Element, ParseError, fromstring, tostring

from zgrade.errors import InputError

_SVG, _XLINK = "http://www.w3.org/2000/svg", "{http://www.w3.org/1999/xlink}"
_DRAWN = re.compile(
    "svg|g|a|switch|defs|symbol|use|image|style|path|rect|circle|ellipse|line|polyline|polygon"
    "|text|tspan|textPath|marker|pattern|clipPath|mask|linearGradient|radialGradient|stop"
    r"|filter|fe[A-Z]\w+"
)
_INSIDE = re.compile(r"#|data:image/(png|jpe?g);base64,")
_FONT_RULES = re.compile(r"@import\s*(url\([^)]*\))?[^;]*;?|@font-face\s*\{[^}]*\}", re.IGNORECASE)
_LOADS = re.compile(r"""url\((?!\s*['"]?#)|image-set\(|src\(|@import|\\""", re.IGNORECASE)
_LENGTH = re.compile(r"\s*(\d*\.?\d+(?:e[-+]?\d+)?)\s*(px|pt|pc|mm|cm|in|)\s*")
_PIXELS = {"": 1, "px": 1, "pt": 96 / 72, "pc": 16, "mm": 96 / 25.4, "cm": 96 / 2.54, "in": 96}
_DEEPEST = 200


def inert_svg(content: bytes) -> tuple[bytes, tuple[float, float]]:
    """In ASCII, with its size in pixels. Raises InputError."""
    if b"<!ENTITY" in content.replace(b"\0", b""):
        raise InputError("it declares XML entities; export it again as a plain SVG")
    try:
        root = fromstring(content)
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"it is not a PNG, a JPEG or a well-formed SVG ({error})") from None
    if _name(root) != "svg":
        raise InputError("it is not a PNG, a JPEG or an SVG")
    width, height = _size(root)
    copy = _copied(root, 0)
    copy.attrib = {"viewBox": f"0 0 {width:g} {height:g}"} | copy.attrib
    copy.attrib |= {"xmlns": _SVG, "width": f"{width:g}", "height": f"{height:g}"}
    return tostring(copy, encoding="us-ascii"), (width, height)


def _name(element: Element) -> str:
    return element.tag.removeprefix(f"{{{_SVG}}}")


def _copied(element: Element, depth: int) -> Element:
    if depth > _DEEPEST:
        raise InputError(f"its elements are nested more than {_DEEPEST} deep")
    name = _name(element)
    copy = Element(name)
    copy.text, copy.tail = element.text, element.tail
    for attribute, value in element.attrib.items():
        attribute = attribute.removeprefix(_XLINK)
        if attribute == "href" and name != "a":
            if not _INSIDE.match(value.strip()):
                raise _outside(value)
            copy.set("href", value.strip())
        elif attribute.endswith("/namespace}space"):
            copy.set(attribute, value)
        elif not attribute.lower().startswith(("on", "{", "href", "data-", "aria-", "content")):
            copy.set(attribute, _self_contained(value))
    if name == "style":
        copy.text = _self_contained(_FONT_RULES.sub("", "".join(element.itertext())))
        return copy
    for child in element:
        if _DRAWN.fullmatch(_name(child)):
            copy.append(_copied(child, depth + 1))
        elif _name(child) == "foreignObject" and name != "switch" and _has_words(child):
            raise InputError("its words are HTML, which cannot be printed; export them as SVG text")
    return copy


def _has_words(element: Element) -> bool:
    inner = (x for x in element.iter() if not x.tag.endswith(("script", "style")))
    return any((x.text or "").strip() for x in inner)


def _self_contained(style: str) -> str:
    """A backslash could spell `url` in another way."""
    if found := _LOADS.search(style):
        raise _outside(style[found.start() :])
    return style


def _outside(address: str) -> InputError:
    return InputError(f"it refers to {address[:60]!r}, outside itself; embed that in the file")


def _size(root: Element) -> tuple[float, float]:
    sides = [_LENGTH.fullmatch(root.get(name, "")) for name in ("width", "height")]
    size = [float(side[1]) * _PIXELS[side[2]] for side in sides if side]
    if len(size) < 2:
        box = [_LENGTH.fullmatch(x) for x in re.split(r"[\s,]+", root.get("viewBox", "").strip())]
        size = [float(side[1]) for side in box[2:] if side]
    if len(size) != 2 or not all(0 < side < math.inf for side in size):
        raise InputError("it has no size; give it a viewBox, or a width and a height")
    return size[0], size[1]
