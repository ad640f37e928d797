"""What all pyqtgraph plots share."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QWheelEvent

from gshp_designer.gui import theme


class Plot(pg.PlotWidget):  # type: ignore[misc]
    """A plot in the theme's colours, without pyqtgraph's own menus and unit prefixes."""

    def __init__(self, **options: Any) -> None:
        super().__init__(enableMenu=False, **options)
        self.hideButtons()
        for side in ("left", "bottom"):
            self.getAxis(side).enableAutoSIPrefix(False)
        self.apply_theme()

    def apply_theme(self) -> None:
        self.setBackground(theme.background())
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(theme.ink(110))
            self.getAxis(side).setTextPen(theme.ink(210))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.__dict__.get("plotItem"):
            self.apply_theme()
        super().changeEvent(event)


class Preview(Plot):
    """A small, fixed plot inside a form. The wheel scrolls the form."""

    def __init__(self, height: int, **options: Any) -> None:
        super().__init__(**options)
        self.setFixedHeight(height)
        self.setMinimumWidth(100)
        self.getPlotItem().setContentsMargins(0, 7, 4, 0)  # room for the labels at the axes' ends
        self.setMouseEnabled(False, False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
