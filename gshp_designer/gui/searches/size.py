"""The dialog that sizes the boreholes, or the load."""

from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QWidget

from gshp_designer.design.sizing import Sizing, size, variants_in_words
from gshp_designer.drawing import theme
from gshp_designer.gui.common.plotting import ChartWidget
from gshp_designer.gui.forms.inputs import Choice
from gshp_designer.gui.models.document import Document
from gshp_designer.gui.searches.search_dialog import SearchDialog, Steps
from gshp_designer.presentation.display import display_unit, show
from gshp_designer.presentation.tables import with_unit
from gshp_designer.text.messages import Message
from gshp_designer.text.units import METRE, PERCENT

_QUESTIONS = {False: "Minimum length for this load", True: "Maximum load for this borefield"}  # by `of_load`


class SizeDialog(SearchDialog):
    """Sizes the length or the load, and charts each limit's margin against it."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(document, "Size", parent)
        self.sizing: Sizing | None = None
        self.question = Choice(_QUESTIONS)
        self.with_variants = QCheckBox("Also without groundwater flow, and without latent heat")
        self.question.currentIndexChanged.connect(lambda: self.with_variants.setEnabled(not self.question.chosen()))
        self.options.addWidget(self.question, 1)
        self.options.addWidget(self.with_variants)

        self._chart = ChartWidget()
        self._chart.setMouseEnabled(False, False)
        self._chart.showGrid(x=True, y=True, alpha=0.2)
        self._chart.addLegend(labelTextColor=theme.ink(), brush=theme.with_alpha(theme.background(), 215))
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setFixedHeight(7 * self.fontMetrics().lineSpacing())
        self.body.addWidget(self._chart)
        self.body.addWidget(self.notes)
        self.show_outcome("Press Start. Each point of the chart will be a 3D run, or an estimate from a shorter one.")

    def steps(self) -> Steps:
        """The sizing that is asked for."""
        return partial(size, self.project, self.scenario, self.question.chosen(), self.with_variants.isChecked())

    def show_found(self, found: tuple[Sizing, dict[str, Sizing]] | None) -> bool:
        """Show the answer, its margins and its warnings. It can be applied if it meets the limits."""
        self._chart.clear()
        self.notes.clear()
        if found is None:
            return False
        sizing, variants = found
        self.sizing = sizing
        self.show_outcome(sizing.in_words(), is_bad=not sizing.verdict.passes)
        lines = [
            *variants_in_words(sizing, variants),
            *(Message("{limit}.", limit=limit.description(sizing.start)) for limit in sizing.verdict.margins),
            *sizing.verdict.notes,
            self.lengthening(),
            *sizing.warnings,
        ]
        self.notes.setPlainText("\n".join(show(line) for line in lines if line))
        self._draw(sizing)
        return sizing.meets_limits

    def apply(self) -> None:
        """Take over the scaled load, or the boreholes' lengths."""
        if self.sizing and self.sizing.of_load:
            self.document.edit("Size the load", {("scenarios", self.document.current_row): self.sizing.scenario})
        elif self.sizing:
            changes = {("boreholes",): self.sizing.site.boreholes} | self.duration_edits()
            self.document.edit("Size the boreholes", changes)

    def _draw(self, sizing: Sizing) -> None:
        """For each limit, the runs as points and the search's interpolation as a line."""

        def on_axis(sizes: Any) -> Any:
            return 100 / sizes if sizing.of_load else sizes

        # The limits' margins differ in their units, so they are converted here and not by the axis.
        has_stopped_runs = any(sample.is_stopped for sample in sizing.search.samples)
        self._chart.label_axis("left", "Margin; triangles: stopped early" if has_stopped_runs else "Margin")
        if sizing.of_load:
            self._chart.label_axis("bottom", "Load", PERCENT)
        else:
            self._chart.label_axis("bottom", "Length per borehole; hollow: estimates", METRE)
        self._chart.addLine(y=0, pen=pg.mkPen(theme.bad(), style=Qt.PenStyle.DashLine))
        self._chart.addLine(x=on_axis(sizing.search.best.size), pen=theme.ink(120))
        for index, limit in enumerate(sizing.search.best.outcome.margins):
            colour = theme.scenario_colour(index)
            unit = display_unit(limit.margin_unit)
            samples = [sample for sample in sizing.search.samples if sample.margin_to(limit) is not None]
            tried = on_axis(np.array([sample.size for sample in samples]))
            margins = unit.from_metric(np.array([sample.margin_to(limit) for sample in samples]))
            fills = [pg.mkBrush(theme.background() if sample.is_estimate else colour) for sample in samples]
            # The triangle points down, to where the margin of the whole design period lies.
            symbols = ["t" if sample.is_stopped else "o" for sample in samples]
            self._chart.plot(tried, margins, symbol=symbols, symbolPen=colour, symbolBrush=fills, pen=None)
            sizes, expected = sizing.search.curves[index]
            name = show(with_unit(limit.label, limit.margin_unit))
            pen = pg.mkPen(colour, width=1.5)
            self._chart.plot(on_axis(sizes), unit.from_metric(expected), pen=pen, name=name, antialias=True)
        self._chart.autoRange()
