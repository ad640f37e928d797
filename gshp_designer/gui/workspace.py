"""The arrangement of an open project: tree, plan, results and form."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QSplitter, QTabWidget, QToolBar, QTreeView, QVBoxLayout, QWidget

from gshp_designer.gui.canvas.map_controls import MapControls
from gshp_designer.gui.canvas.map_view import MapState
from gshp_designer.gui.canvas.plan_editor import PlanEditor
from gshp_designer.gui.canvas.section import SectionView
from gshp_designer.gui.canvas.viewport import Viewport
from gshp_designer.gui.editors.inputs import Choice
from gshp_designer.gui.editors.inspector import Inspector
from gshp_designer.gui.models.document import Document
from gshp_designer.gui.models.edits import LISTS
from gshp_designer.gui.models.result_set import ResultSet
from gshp_designer.gui.models.tree import COLUMNS, ROOT, Index, ProjectModel
from gshp_designer.gui.views.comparison import Comparison
from gshp_designer.gui.views.panel import ResultPanel
from gshp_designer.gui.views.soil import SoilView

_SNAPS = {0.0: "No snap", **{step: f"Snap {step:g} m" for step in (0.1, 0.5, 1.0, 2.0, 5.0)}}
_MOST_LISTED_BOREHOLES = 12


def _stacked(*widgets: QWidget) -> QWidget:
    page = QWidget()
    layout = QVBoxLayout(page)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for widget in widgets:
        layout.addWidget(widget, 0 if isinstance(widget, QToolBar | MapControls) else 1)
    return page


def _split(orientation: Qt.Orientation, parts: list[tuple[QWidget, int, int]]) -> QSplitter:
    """`parts` are widgets with their first size and their stretch."""
    splitter = QSplitter(orientation, childrenCollapsible=False)
    for position, (widget, _, stretch) in enumerate(parts):
        splitter.addWidget(widget)
        splitter.setStretchFactor(position, stretch)
    splitter.setSizes([size for _, size, _ in parts])
    return splitter


class ProjectTree(QTreeView):
    def __init__(self, document: Document, model: ProjectModel) -> None:
        super().__init__(headerHidden=True, uniformRowHeights=True, indentation=14)
        self._document, self._model = document, model
        self.setModel(model)
        self.setSelectionModel(model.selection)
        self.setAccessibleName("Project")
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # a scenario's state stands at the end
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setEditTriggers(QAbstractItemView.EditTrigger.EditKeyPressed | QAbstractItemView.EditTrigger.DoubleClicked)
        for column in range(1, len(COLUMNS)):
            self.hideColumn(column)
        self._was_long = False
        document.opened.connect(self.expandAll)
        document.opened.connect(self._forget_length)
        document.changed.connect(self._fold_long_list)
        document.changed.connect(self._hide_what_is_unused)

    def _hide_what_is_unused(self) -> None:
        for group in ("zones", "patches", "wells", "doublets"):
            self.setRowHidden(self._model.group_index(group).row(), ROOT, not self._document.value(LISTS[group]))

    def _forget_length(self) -> None:
        self._was_long = False

    def _fold_long_list(self) -> None:
        """Keep the scenarios in view when the field grows large."""
        is_long = len(self._document.project.boreholes) > _MOST_LISTED_BOREHOLES
        if is_long and not self._was_long:
            self.collapse(self._model.group_index("boreholes"))
        self._was_long = is_long

    def scrollTo(
        self, index: Index, hint: QAbstractItemView.ScrollHint = QAbstractItemView.ScrollHint.EnsureVisible
    ) -> None:
        # Qt would unfold a list to show an item that was selected on the plan.
        if not index.parent().isValid() or self.isExpanded(index.parent()):
            super().scrollTo(index, hint)


class Workspace(QWidget):
    def __init__(self, document: Document, results: ResultSet) -> None:
        super().__init__()
        self.model, self.maps = ProjectModel(document, results), MapState(document, results)
        self.tree, self.inspector = ProjectTree(document, self.model), Inspector(document)
        self.plan, self.section, self.comparison = PlanEditor(self.maps), SectionView(self.maps), Comparison(self.maps)
        self.panel, self.controls = ResultPanel(document, results, self.model), MapControls(self.maps)

        self.plan_tools, self.section_tools = QToolBar(), QToolBar()
        self.snap, self.direction = Choice(_SNAPS), Choice({0: "West to east", 1: "South to north"})
        self.snap.choose(self.plan.snap)
        self.snap.setAccessibleName("Snap")
        self.snap.activated.connect(lambda: setattr(self.plan, "snap", self.snap.chosen()))
        self.direction.setToolTip("The section runs through the selected borehole, well or probe.")
        self.direction.activated.connect(self.section.set_axis)
        for choice in (self.snap, self.direction):
            choice.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        self.views = QTabWidget(documentMode=True)
        self.views.addTab(_stacked(self.plan_tools, self.plan), "Plan")
        self.views.addTab(_stacked(self.section_tools, self.section), "Section")
        self.views.addTab(self.comparison, "Comparison")
        self.soil = SoilView(document, results)
        self.views.addTab(self.soil, "Soil column")
        self.views.currentChanged.connect(lambda: self.controls.setVisible(self.views.currentWidget() is not self.soil))

        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        upper = _split(across, [(self.tree, 205, 0), (_stacked(self.views, self.controls), 800, 1)])
        left = _split(down, [(upper, 385, 3), (self.panel, 295, 2)])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(_split(across, [(left, 1020, 1), (self.inspector, 330, 0)]))

    def visible_views(self) -> list[Viewport]:
        return [view for view in (self.plan, self.section, *self.comparison.maps) if view.isVisible()]
