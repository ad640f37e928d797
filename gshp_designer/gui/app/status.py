"""The status bar: the size of the borefield, the count of messages, and a run's estimate or progress."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QStatusBar, QToolButton

from gshp_designer.drawing import theme
from gshp_designer.gui.common.appearance import plain_label
from gshp_designer.gui.controllers.runs import Runs
from gshp_designer.gui.models.document import Document
from gshp_designer.gui.models.edits import counted
from gshp_designer.gui.views.messages import BLOCKER, WARNING
from gshp_designer.gui.views.panel import ResultPanel
from gshp_designer.presentation.display import show
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.errors import InputError
from gshp_designer.project.model import Project
from gshp_designer.runner.estimate import estimate
from gshp_designer.text.messages import Message, joined, listing
from gshp_designer.text.quantities import Quantity
from gshp_designer.text.units import METRE

_ESTIMATE_AFTER_MS = 700
_PROGRESS_STEPS = 1000
_ALERT_COUNTS = {BLOCKER: ("1 error", "{count} errors"), WARNING: ("1 warning", "{count} warnings")}


class StatusBar(QStatusBar):
    """The window's status bar. The estimate is made in a thread of its own, once the edits have paused."""

    _estimated = Signal(str)

    def __init__(self, document: Document, runs: Runs, panel: ResultPanel) -> None:
        super().__init__()
        self._document = document
        self._runs = runs
        self._panel = panel
        self.borefield = plain_label(wrap=False)
        self.borefield.setContentsMargins(4, 0, 0, 0)
        self.alerts = QToolButton(autoRaise=True)
        self.estimate = plain_label(wrap=False)
        self.estimate.setContentsMargins(0, 0, 4, 0)
        self.estimate.setToolTip(
            "For the chosen scenario. The time may be off by a factor of two, or more on a slow computer."
        )
        self.activity = plain_label(wrap=False)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedSize(160, 12)
        self.addWidget(self.borefield)
        self.addWidget(self.alerts)
        for widget in (self.estimate, self.activity, self.progress):
            self.addPermanentWidget(widget)

        self._estimator = ThreadPoolExecutor(1, "estimate")
        self._pause = QTimer(self, interval=_ESTIMATE_AFTER_MS, singleShot=True)
        self._pause.timeout.connect(lambda: self._estimator.submit(self._estimate, document.stored, document.scenario))
        self._estimated.connect(self.estimate.setText)
        document.changed.connect(self._pause.start)
        document.changed.connect(self._describe_borefield)
        self.alerts.clicked.connect(lambda: panel.show_tab("messages"))
        panel.messages.updated.connect(self._count_alerts)
        self.messageChanged.connect(self._count_alerts)
        runs.progressed.connect(self._show_progress)
        runs.busy_changed.connect(self._show_activity)
        self._count_alerts()
        self._show_activity()

    def _estimate(self, project: Project, scenario: Scenario) -> None:
        """Runs in the estimator's thread."""
        try:
            text = show(Message("Estimate for a run: {estimate}", estimate=estimate(project, scenario).in_words()))
        except InputError as error:
            text = "Too large to run: choose a coarser grid" if error.path[:1] == ("simulation",) else ""
        with suppress(RuntimeError):  # the window has closed meanwhile
            self._estimated.emit(text)

    def _describe_borefield(self) -> None:
        project = self._document.project
        boreholes = counted(len(project.boreholes), "boreholes")
        if switched_off := sum(not borehole.enabled for borehole in project.boreholes):
            boreholes = Message("{boreholes} ({count} switched off)", boreholes=boreholes, count=switched_off)
        parts = []
        if project.boreholes or not (project.wells or project.doublets):
            parts += [boreholes, Message("{length} in use", length=Quantity(project.active_length, METRE, ",.0f"))]
        if project.wells:
            parts.append(counted(len(project.wells), "wells"))
        if project.doublets:
            parts.append(counted(len(project.doublets), "doublets"))
        self.borefield.setText(show(joined(" · ", parts)))

    def _count_alerts(self) -> None:
        kinds = [message.kind for message in self._panel.messages.messages]
        counts = []
        for kind, (singular, plural) in _ALERT_COUNTS.items():
            if count := kinds.count(kind):
                counts.append(Message(singular if count == 1 else plural, count=count))
        self.alerts.setText(show(listing(counts)))
        self.alerts.setVisible(bool(counts) and not self.currentMessage())  # both have the same place
        self.alerts.setStyleSheet(f"color: {theme.bad().name()};")

    def _show_activity(self) -> None:
        self.activity.setVisible(self._runs.busy)
        self.progress.setVisible(self._runs.busy)
        self.estimate.setVisible(not self._runs.busy)

    def _show_progress(self, text: str, share: float) -> None:
        self.activity.setText(text)
        self.progress.setMaximum(_PROGRESS_STEPS if share >= 0 else 0)  # without a maximum, it only shows activity
        self.progress.setValue(round(_PROGRESS_STEPS * max(share, 0)))
