"""A report's HTML as a PDF, or as an OpenDocument text for Word and LibreOffice, through Qt.

Inside QGIS, call it on one of QGIS's own threads. Elsewhere it needs the package PyQt6.
"""

from __future__ import annotations

import base64
import importlib
import re
import sys
from functools import cache
from html import unescape
from pathlib import Path
from typing import Any, NamedTuple

from ..core.errors import SoilingError

ENDINGS = (".pdf", ".odt")
# Lengths are in CSS pixels, 96 to the inch. The text fits both A4 and Letter paper.
_WIDTH, _HEIGHT, _FOOTER_HEIGHT = 680, 1000, 28
_TAB_WIDTH, _TABLE_FONT, _CELL_MARGINS, _WIDEST_COLUMN = 45, 10, 15, 300
_LONG_TABLE_ROWS = 15
_ODT_WIDTH, _ODT_HEIGHT = 640, 820  # within a word processor's margins, and for its looser lines
_LONGEST_UNBROKEN = _HEIGHT / 2.5  # a heading with what follows it, or a table
_RULED_TABLE = '<table border="0.5" style="border-style:solid;border-color:#bbbbbb" '
_SHEET_END = "</section>"
_STYLE = """
body{font-family:Arial,Helvetica,"Liberation Sans","DejaVu Sans",sans-serif;font-size:12pix}
p,li{margin-top:3px;margin-bottom:4px}
.h1{font-size:22pix;font-weight:bold}.h2{font-size:16pix;font-weight:bold;margin-top:14px}
.h3{font-size:13pix;font-weight:bold;margin-top:10px}strong{font-size:15pix}
table{border-collapse:collapse;margin-top:3px;margin-bottom:5px}
th,td{font-size:10pix;padding:2px 4px;border-bottom:1px solid #cccccc}
.text{padding-left:10px}th{background-color:#eeeeee}
.small,.caption{font-size:10pix}.caption{color:#555555}
.warning{background-color:#fdf3ec}
pre{margin-top:0px;margin-bottom:0px;font-family:"Courier New",monospace;font-size:10pix}
"""
# Qt reads a subset of HTML 4. A report's own text is escaped, so only its tags can match these.
_FOR_QT = {
    r"(?s)^.*?<body>|<footer>.*$|</?(div|figure)[^>]*>|<section[^>]*>": "",
    r"<(h\d)>": r'<p class="\1">',
    r"<figcaption>": '<p class="caption">',
    r"</(h\d|figcaption)>": "</p>",
    r"<table>": '<table cellspacing="0">',
    r'<th class="number">': '<th align="right">',
    r"<th>": '<th class="text" align="left">',
    r'<td class="number">': '<td align="right">',
    r'<td( class="(short|long)")?>': '<td class="text">',
    r"</strong> <span>": "</strong><br><span>",
}


class _Qt(NamedTuple):
    core: Any
    gui: Any
    application: Any  # which fonts need, and which must stay alive


def check_ending(path: str | Path) -> None:
    if Path(path).suffix.lower() not in ENDINGS:
        raise SoilingError(
            f"{Path(path).name} cannot be written: the document is a PDF, or an OpenDocument text "
            "that Word opens and edits. End its name in .pdf or .odt."
        )


def write_document(report: Path, path: str | Path) -> None:
    """Write the HTML file of a ``Page`` in the format that the path's ending names."""
    check_ending(path)
    qt = load_qt()
    buffer = qt.core.QBuffer()
    buffer.open(qt.core.QIODevice.OpenModeFlag.WriteOnly)
    write = _write_pdf if Path(path).suffix.lower() == ".pdf" else _write_odt
    write(report.read_text("utf-8"), buffer)
    Path(path).write_bytes(bytes(buffer.data()))  # Qt would not say why a write failed


@cache
def load_qt() -> _Qt:
    """The Qt that is already running, as in QGIS; or else the one that is installed."""
    bindings = ("PyQt6", "PyQt5")
    faults = []
    for binding in [name for name in bindings if f"{name}.QtCore" in sys.modules] or bindings:
        try:
            core, gui = (importlib.import_module(f"{binding}.Qt{part}") for part in ("Core", "Gui"))
        except ImportError as error:
            faults.append(error)
            continue
        without_a_screen = ["-platform", "offscreen"] if sys.platform == "linux" else []
        running = gui.QGuiApplication.instance()
        return _Qt(core, gui, running or gui.QGuiApplication(["soiling", *without_a_screen]))
    raise SoilingError(
        f"A document needs the Python package PyQt6, which does not load ({faults[0]}). Install "
        "it with: python -m pip install PyQt6"
    )


def _write_odt(html: str, device: Any) -> None:
    gui = load_qt().gui
    for share in 1, 0.9, 0.8, 0.7, 0.6, 0.5:  # of the figure's width, to keep the first page one
        first_sheet, _, rest = _for_qt(html, round(share * _ODT_WIDTH)).rpartition(_SHEET_END)
        if _as_wide_as(first_sheet, _ODT_WIDTH).size().height() <= _ODT_HEIGHT:
            break
    first_sheet, rest = (part.replace("<table ", _RULED_TABLE) for part in (first_sheet, rest))
    if first_sheet:
        rest = rest.replace("<p ", '<p style="page-break-before:always" ', 1)
    document = _text_document(first_sheet + rest, in_points=True)
    _set_columns(document, _ODT_WIDTH, unit=0.75)
    if not gui.QTextDocumentWriter(device, b"odf").write(document):
        raise SoilingError("This Qt cannot write OpenDocument files. Ask for a .pdf instead.")


def _write_pdf(html: str, device: Any) -> None:
    core, gui, _ = load_qt()
    title, maker = (
        unescape(re.findall(rf"(?s)<{tag}>(.*?)</", html)[0]) for tag in ("title", "footer")
    )
    first_sheet, _, rest = _for_qt(html, _WIDTH).rpartition(_SHEET_END)
    pages = [_on_one_page(first_sheet)] if first_sheet else []
    pages += _on_pages(rest)

    writer = gui.QPdfWriter(device)
    writer.setPageSize(gui.QPageSize(gui.QPageSize.PageSizeId.A4))
    writer.setPageMargins(core.QMarginsF(15, 13, 15, 10), gui.QPageLayout.Unit.Millimeter)
    writer.setTitle(title)
    writer.setCreator(maker)
    painter = gui.QPainter(writer)
    painter.setRenderHint(gui.QPainter.RenderHint.LosslessImageRendering)
    painter.scale(writer.width() / _WIDTH, writer.width() / _WIDTH)
    for number, (document, area) in enumerate(pages, 1):
        if number > 1:
            writer.newPage()
        _draw(painter, document, area, top=0)
        footer = _text_document(f'<p class="caption">{maker}. Page {number} of {len(pages)}</p>')
        _draw(painter, footer, core.QRectF(0, 0, _WIDTH, _FOOTER_HEIGHT), top=_HEIGHT + 10)
    painter.end()


def _draw(painter: Any, document: Any, area: Any, top: float) -> None:
    """Draw part of a document across the page, in black whatever the desktop's theme."""
    gui = load_qt().gui
    context = gui.QAbstractTextDocumentLayout.PaintContext()
    context.clip = area
    context.palette.setColor(gui.QPalette.ColorRole.Text, gui.QColor("black"))
    painter.save()
    painter.translate(0, top)
    painter.scale(_WIDTH / area.width(), _WIDTH / area.width())
    painter.translate(0, -area.top())
    painter.setClipRect(area)
    document.documentLayout().draw(painter, context)
    painter.restore()


def _on_one_page(html: str) -> tuple[Any, Any]:
    """A document and its whole area. If it is too long, it is set smaller."""
    width = float(_WIDTH)
    while True:
        document = _as_wide_as(html, width)
        if document.size().height() <= width * _HEIGHT / _WIDTH:
            return document, load_qt().core.QRectF(0, 0, width, width * _HEIGHT / _WIDTH)
        width *= 1.03


def _as_wide_as(html: str, width: float) -> Any:
    document = _text_document(html)
    _set_columns(document, width)
    document.setTextWidth(width)
    return document


def _on_pages(html: str) -> list[tuple[Any, Any]]:
    """A document with the area of each of its pages."""
    core = load_qt().core
    document = _text_document(html)
    _set_columns(document, _WIDTH)
    document.setPageSize(core.QSizeF(_WIDTH, _HEIGHT))
    _keep_together(document)
    tops = (page * _HEIGHT for page in range(document.pageCount()))
    return [(document, core.QRectF(0, top, _WIDTH, _HEIGHT)) for top in tops]


def _keep_together(document: Any) -> None:
    """Start a page where one would end within a short table, or after a heading or a caption."""
    gui, layout = load_qt().gui, document.documentLayout()
    new_page = gui.QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore
    items, position = [], document.rootFrame().begin()
    while not position.atEnd():
        item = position.currentFrame() or position.currentBlock()
        if isinstance(item, gui.QTextFrame) or item.text():
            items.append(item)
        position += 1

    def area(item: Any) -> Any:
        is_table = isinstance(item, gui.QTextFrame)
        return layout.frameBoundingRect(item) if is_table else layout.blockBoundingRect(item)

    group: list[Any] = []
    for item, following in zip(items, [*items[1:], None]):
        group.append(item)
        if not isinstance(item, gui.QTextFrame) and following and _leads_on(item, following):
            continue
        first, top, bottom = group[0], area(group[0]).top(), area(item).bottom()
        group = []
        if top // _HEIGHT == bottom // _HEIGHT or bottom - top > _LONGEST_UNBROKEN:
            continue
        if isinstance(first, gui.QTextFrame):
            look = first.frameFormat()
            look.setPageBreakPolicy(new_page)
            first.setFrameFormat(look)
        else:
            look = first.blockFormat()
            look.setPageBreakPolicy(new_page)
            gui.QTextCursor(first).setBlockFormat(look)


def _leads_on(block: Any, following: Any) -> bool:
    """Whether a paragraph is a heading, or stands before a line of a text to copy."""
    gui = load_qt().gui
    is_heading = block.begin().fragment().charFormat().font().bold()
    return is_heading or (
        isinstance(following, gui.QTextBlock) and following.blockFormat().nonBreakableLines()
    )


def _for_qt(html: str, figure_width: int) -> str:
    for pattern, replacement in _FOR_QT.items():
        html = re.sub(pattern, replacement, html)

    def sized(image: re.Match) -> str:
        size = load_qt().gui.QImage.fromData(base64.b64decode(image[2])).size()
        height = round(figure_width * size.height() / size.width())
        return f'<p><img width="{figure_width}" height="{height}" src="{image[1]}{image[2]}"></p>'

    return re.sub(r'<img [^>]*src="(data:image/png;base64,)([^"]*)">', sized, html)


def _set_columns(document: Any, width: float, *, unit: float = 1) -> None:
    """Give each table's columns the room that their cells need. Headers wrap, and names do not.

    ``unit`` is the length of a pixel for the document's writer.
    """
    gui = load_qt().gui
    frames = document.rootFrame().childFrames()  # an image has one too
    for table in (frame for frame in frames if isinstance(frame, gui.QTextTable)):
        needs = [_room_needed(table, column) for column in range(table.columns())]
        spare = width - sum(needs)
        if spare > 0:
            widths = [need + spare / len(needs) for need in needs]
        else:  # the widest column, which holds text, gives way first
            needs[needs.index(max(needs))] = max(max(needs) + spare, 0.6 * max(needs))
            widths = [need * width / sum(needs) for need in needs]
        look = table.format()
        fixed = gui.QTextLength.Type.FixedLength
        look.setColumnWidthConstraints([gui.QTextLength(fixed, unit * one) for one in widths])
        if table.rows() < _LONG_TABLE_ROWS:  # it stays on one page, so its header is not repeated
            look.setHeaderRowCount(0)
        table.setFormat(look)


def _room_needed(table: Any, column: int) -> float:
    gui = load_qt().gui
    room = 0.0
    for row in range(table.rows()):
        block = table.cellAt(row, column).firstCursorPosition().block()
        if not block.text():
            continue
        font = block.begin().fragment().charFormat().font()
        font.setPixelSize(_TABLE_FONT)
        is_header = row < table.format().headerRowCount()
        lines = block.text().split() if is_header else [block.text()]
        room = max(room, *map(gui.QFontMetricsF(font).horizontalAdvance, lines))
    return min(room + _CELL_MARGINS, _WIDEST_COLUMN)


def _text_document(body: str, *, in_points: bool = False) -> Any:
    """Sizes in pixels do not depend on the screen, but an OpenDocument file needs points."""
    document = load_qt().gui.QTextDocument()
    document.setUndoRedoEnabled(False)
    document.setDocumentMargin(0)
    option = document.defaultTextOption()
    option.setUseDesignMetrics(True)
    option.setTabStopDistance(_TAB_WIDTH)
    document.setDefaultTextOption(option)
    document.setDefaultStyleSheet(
        re.sub(
            r"(\d+)pix",
            lambda size: f"{0.75 * int(size[1])}pt" if in_points else f"{size[1]}px",
            _STYLE,
        )
    )
    document.setHtml(f"<html><body>{body}</body></html>")
    return document
