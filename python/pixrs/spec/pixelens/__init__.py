"""PixeLens's input language."""

from pixrs.spec.pixelens.reading import PixelensInput, is_pixelens, parse_pixelens
from pixrs.spec.pixelens.writing import format_pixelens

__all__ = ["PixelensInput", "format_pixelens", "is_pixelens", "parse_pixelens"]
