"""HTML as an LMS writes it: answers from rich editors, and tables."""

import re
from html.parser import HTMLParser
from string import ascii_lowercase
from urllib.parse import unquote

_LINE_TAGS = {"p", "div", "br", "li", "tr", "pre", "blockquote", "h1", "h2", "h3", "h4", "h5", "h6"}
_HIDDEN_TAGS = {"script", "style", "title", "annotation", "annotation-xml"}
_PLAIN_TAGS = """a b i u s em strong span font code tt ul ol table tbody thead tfoot td th img sup
    sub html head body meta link small big hr col colgroup caption center mark o:p"""
# MathML element -> what opens it, what goes between its children, what closes it
_MATHML = {
    "mfrac": ("((", ")/(", "))"),
    "msup": ("", "^(", ")"),
    "msub": ("", "_", ""),
    "msqrt": ("sqrt(", "", ")"),
    "mroot": ("(", ")^(1/(", "))"),
    "mfenced": ("(", ",", ")"),
    "mtable": ("[", ";", "]"),
    "mtr": ("", ",", ""),
}
_MATHML_PLAIN = "math semantics mrow mi mn mo mtext mspace mstyle mtd msubsup"
_TAGS = {*_LINE_TAGS, *_HIDDEN_TAGS, *_PLAIN_TAGS.split(), *_MATHML, *_MATHML_PLAIN.split()}
_TAG = re.compile(r"<(?:!doctype|/?([a-z][\w:-]*)(?:\s+[\w:-]+\s*=[^<>]*|\s*/?)>)|<", re.I)
PICTURE = "[picture]"
BULLET = "• "  # kept, since an editor makes one of a typed minus sign
LONGEST_BOX = 50_000  # characters in one answer box, markup included


def looks_like_html(text: str) -> bool:
    """Whether there are tags or entities in it. `0<k<6` and `a<b and c>0` have none."""
    tags = r"</(?:p|div|span|su[pb]|b|i|em|strong|li|ul|pre|math|body)>|<(?:p|br ?/?)>|<img\s"
    return bool(re.search(rf"{tags}|&(?:lt|gt|amp|nbsp|quot|minus|#\d+);", text, re.IGNORECASE))


def html_to_text(html: str) -> str:
    """What the student wrote, with superscripts and equations in a notation we read."""
    if len(html) > LONGEST_BOX:
        return html
    reader = _TextReader()
    reader.feed(_TAG.sub(_escape_unless_tag, re.sub(r"(?s)<!--.*?(-->|$)", "", html)))
    reader.close()
    text = re.sub(rf"(?m)^{BULLET}\s*", BULLET, "".join(reader.pieces).replace("\xa0", " "))
    lines = (line.strip() for line in text.splitlines())
    return "\n".join(line for line in lines if line not in ("", BULLET.strip()))


def _escape_unless_tag(found: re.Match[str]) -> str:
    """Some systems leave a typed `<` unescaped, and a parser would drop what follows it."""
    is_tag = found[0].startswith("<!") or (found[1] or "").lower() in _TAGS
    return found[0] if is_tag else "&lt;" + found[0][1:]


def latex_in_url(url: str) -> str:
    """The formula in the address of a Canvas equation image, which is encoded once or twice."""
    return unquote(unquote(url.partition("/equation_images/")[2].partition("?")[0]))


class _TextReader(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []
        self._hidden = 0
        self._lists: list[str] = []  # for each open list, the letters its items have yet to take
        self._bulleted: list[bool] = []
        self._script_starts: list[int] = []
        self._math: list[tuple[str, int]] = []  # open MathML elements, and their children so far

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _HIDDEN_TAGS:
            self._hidden += 1
        elif tag in ("sup", "sub"):
            self._script_starts.append(len(self.pieces))
        elif tag == "img":
            self.handle_data(_image_text({name: value or "" for name, value in attrs}))
        elif tag == "math" or self._math:
            self._open_math(tag, dict(attrs))
        elif tag in ("ol", "ul"):
            self._bulleted.append(tag == "ul")
            self._lists.append(_list_letters({name: value or "" for name, value in attrs}))
        elif tag == "li" and self._lists and (letters := self._lists[-1]):
            self.pieces.append(f"\n{letters[0]}) ")
            self._lists[-1] = letters[1:]
        elif tag == "li" and self._bulleted[-1:] == [True]:
            self.pieces.append(f"\n{BULLET}")
        elif tag in _LINE_TAGS:
            self.pieces.append("\n")
        elif tag in ("td", "th"):
            self.pieces.append(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in _HIDDEN_TAGS:
            self._hidden = max(0, self._hidden - 1)
        elif tag in ("sup", "sub") and self._script_starts:
            self._close_script(tag, self._script_starts.pop())
        elif tag in ("ol", "ul"):
            del self._lists[-1:], self._bulleted[-1:]
        elif self._math:
            self.handle_data(_MATHML.get(self._math.pop()[0], ("", "", ""))[2])
        elif tag in _LINE_TAGS:
            self.pieces.append("\n")

    def handle_data(self, data: str) -> None:
        if not self._hidden:
            self.pieces.append(data.strip("\n\t \u2061\u2062") if self._math else data)

    def _close_script(self, tag: str, start: int) -> None:
        inner = "".join(self.pieces[start:]).strip()
        del self.pieces[start:]
        if inner:
            self.pieces.append(f"^({inner})" if tag == "sup" else f"_{inner} ")

    def _open_math(self, tag: str, attributes: dict[str, str | None]) -> None:
        if self._math:
            parent, children = self._math.pop()
            self._math.append((parent, children + 1))
            if children and parent in _MATHML:
                self.handle_data(_MATHML[parent][1])
        if tag == "mfenced" and attributes.get("open") == "|":
            self.handle_data("abs")
        if tag == "msubsup":
            self.handle_data(PICTURE)  # no safe reading in plain text, so it goes to review
        self._math.append((tag, 0))
        self.handle_data(_MATHML.get(tag, ("",))[0])


def _list_letters(attributes: dict[str, str]) -> str:
    """A rich editor turns typed labels a), b) into a list, whose letters are in no text."""
    style, start = attributes.get("style", ""), attributes.get("start", "1")
    lettered = attributes.get("type") in ("a", "A") or re.search("er-(alpha|latin)", style)
    return ascii_lowercase[int(start) - 1 :] if lettered and re.fullmatch("[1-9]", start) else ""


def _image_text(attributes: dict[str, str]) -> str:
    alt = attributes.get("alt", "")
    latex = (
        attributes.get("data-equation-content")
        or latex_in_url(attributes.get("src", ""))
        or (alt.removeprefix("LaTeX:") if alt.startswith("LaTeX:") else "")
        or (alt if "texrender" in attributes.get("class", "") else "")
    )
    if not latex and attributes.get("data-mathml"):
        return html_to_text(attributes["data-mathml"].translate(str.maketrans("«»¨§", '<>"&')))
    return f" {latex.strip() or PICTURE} "


def html_table_rows(html: str) -> list[list[str]]:
    """The cells of every row of a page's tables, as text."""
    rows = re.split(r"<tr\b[^<>]*>", html, flags=re.IGNORECASE)[1:]
    return [
        [_cell_text(cell) for cell in re.split(r"<t[dh]\b[^<>]*>", row, flags=re.IGNORECASE)[1:]]
        for row in rows
    ]


def _cell_text(cell: str) -> str:
    inner = re.split(r"</t[dhr]>|</table>", cell, maxsplit=1, flags=re.IGNORECASE)[0]
    return html_to_text(inner) if "<" in inner or "&" in inner else inner.strip()
