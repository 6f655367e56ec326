"""A figure as a PNG, SVG or PDF file: always light, and the same whatever the window's size."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import shiboken6
from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF
from PySide6.QtGui import QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from acousmatic import __version__
from acousmatic.files.atomic import write_atomically
from acousmatic.results.views.parts import Figure
from acousmatic.ui.figures.drawing import Drawing
from acousmatic.ui.figures.text import printable
from acousmatic.ui.theme import LIGHT

# 175 mm, the width of a journal's page, on which the smallest text is 6.5 points.
PRINT_WIDTH = 760
PRINT_DPI = 110
_PNG_SCALE = 4


@contextmanager
def printed(figure: Figure) -> Iterator[Drawing]:
    drawing = Drawing(figure, PRINT_WIDTH, LIGHT)
    try:
        yield drawing
    finally:
        shiboken6.delete(drawing)  # a command has no event loop to do it later


def export_figure(path: Path, figure: Figure) -> None:
    formats = {".png": png_bytes, ".svg": svg_bytes, ".pdf": pdf_bytes}
    write_atomically(path, formats[path.suffix.lower()](figure))


def png_bytes(figure: Figure) -> bytes:
    with printed(figure) as drawing:
        image = QImage(drawing.size() * _PNG_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_PNG_SCALE)
        image.fill(LIGHT.surface)
        with QPainter(image) as painter:
            drawing.paint_on(painter, QRectF(drawing.rect()))
    dots_per_metre = round(_PNG_SCALE * PRINT_DPI / 0.0254)
    image.setDotsPerMeterX(dots_per_metre)
    image.setDotsPerMeterY(dots_per_metre)
    buffer = memory_file()
    image.save(buffer, "PNG")  # type: ignore[call-overload]  # the stubs ask for bytes, which fail
    return contents(buffer)


def svg_bytes(figure: Figure) -> bytes:
    """pyqtgraph's own SVG exporter fails with PySide6 6.11 and later."""
    buffer, generator = memory_file(), QSvgGenerator()
    generator.setOutputDevice(buffer)
    generator.setResolution(PRINT_DPI)
    generator.setTitle(printable(figure.title))
    generator.setDescription(printable(figure.caption))
    with printed(figure) as drawing:
        generator.setSize(drawing.size())
        generator.setViewBox(drawing.rect())
        with QPainter(generator) as painter:
            painter.fillRect(drawing.rect(), LIGHT.surface)
            drawing.paint_on(painter, QRectF(drawing.rect()))
    # A reader without our font would otherwise get one with serifs.
    fallback = rb'font-family="\1, Helvetica, Arial, sans-serif"'
    return re.sub(rb'font-family="([^"]*)"', fallback, contents(buffer))


def pdf_bytes(figure: Figure) -> bytes:
    buffer = memory_file()
    with printed(figure) as drawing:
        inches = QSizeF(drawing.size()) / PRINT_DPI
        size = QPageSize(inches, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch)
        writer = pdf_writer(buffer, figure.title, size)
        with QPainter(writer) as painter:
            drawing.paint_on(painter, QRectF(drawing.rect()))
    return contents(buffer)


def pdf_writer(buffer: QBuffer, title: str, size: QPageSize) -> QPdfWriter:
    writer = QPdfWriter(buffer)
    writer.setTitle(printable(title))
    writer.setCreator(f"Acousmatic {__version__}")
    writer.setResolution(PRINT_DPI)
    writer.setPageSize(size)
    writer.setPageMargins(QMarginsF())
    return writer


def memory_file() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    return buffer


def contents(buffer: QBuffer) -> bytes:
    return bytes(buffer.data().data())
