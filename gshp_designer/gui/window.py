"""The main window, and what its commands do."""

from PySide6.QtCore import QEvent, QMimeData, QSize
from PySide6.QtGui import QCloseEvent, QGuiApplication
from PySide6.QtWidgets import QApplication, QDialog, QMainWindow, QStackedWidget

from gshp_designer.design.carrying_on import carried_on
from gshp_designer.gui import dialogs, theme
from gshp_designer.gui.canvas.pattern_dialog import PatternDialog
from gshp_designer.gui.editors.inputs import TextInput
from gshp_designer.gui.editors.operation import import_loads
from gshp_designer.gui.importing.table_dialog import ask_for_table
from gshp_designer.gui.importing.weather import open_weather
from gshp_designer.gui.menus import Menus
from gshp_designer.gui.models import edits
from gshp_designer.gui.models.document import Document, Place
from gshp_designer.gui.models.result_set import ResultSet
from gshp_designer.gui.outputs import Outputs
from gshp_designer.gui.project_files import ProjectFiles
from gshp_designer.gui.runs import Runs
from gshp_designer.gui.start_page import StartPage
from gshp_designer.gui.status import StatusBar
from gshp_designer.gui.views.messages import blockers
from gshp_designer.gui.views.tables import FigureTable
from gshp_designer.gui.workspace import Workspace
from gshp_designer.project.errors import InputError
from gshp_designer.project.examples import new_project

_FRAME = QSize(8, 36)  # room for the title bar and borders
_CLIPBOARD_TYPE = "application/x-gshp-designer-items"


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = Document(new_project(), self)
        self.results = ResultSet(self.document)
        self.runs = Runs(self.document, self.results, self)
        self.workspace = Workspace(self.document, self.results)
        self.files = ProjectFiles(self, self.document, self.results, self.runs, self._settle)
        self.start_page = StartPage(self.files)
        self.pages = QStackedWidget()
        self.pages.addWidget(self.start_page)
        self.pages.addWidget(self.workspace)
        self.setCentralWidget(self.pages)
        self.status = StatusBar(self.document, self.runs, self.workspace.panel)
        self.setStatusBar(self.status)
        self.outputs = Outputs(self, self.workspace, self.results, self.runs)
        self.menus = Menus(self)

        self.document.opened.connect(self._show_workspace)
        for signal in (self.document.changed, self.document.undo_stack.cleanChanged, self.files.saved):
            signal.connect(self._show_title)
        self.runs.failed.connect(lambda: self.workspace.panel.show_tab("Messages"))
        self.runs.counterpart_added.connect(self.compare)
        self.workspace.inspector.pattern_wanted.connect(self.add_pattern)
        self.workspace.inspector.counterpart_wanted.connect(self.add_counterpart)
        self.workspace.inspector.response_test_wanted.connect(self.evaluate_response_test)
        self.workspace.inspector.layout_wanted.connect(self.find_layout)
        self.workspace.inspector.carry_on_wanted.connect(self.carry_on)
        self.setWindowTitle(dialogs.APPLICATION)
        self.setWindowIcon(theme.icon("app"))
        self.resize((self.screen().availableSize() - _FRAME).boundedTo(QSize(1500, 920)))

    @property
    def has_project(self) -> bool:
        return self.pages.currentWidget() is self.workspace

    def _show_workspace(self) -> None:
        self.pages.setCurrentWidget(self.workspace)
        self.workspace.views.setCurrentIndex(0)
        if self.document.project.is_column_alone and self.document.project.asks_for_column:
            self.workspace.views.setCurrentWidget(self.workspace.soil)
        self.workspace.panel.show_plot()
        self.workspace.plan.setFocus()

    def _show_title(self) -> None:
        if self.has_project:
            # Qt reads [*] as the place of the mark for unsaved changes.
            self.setWindowTitle(f"{self.document.project.name.replace('[*]', '[*][*]')}[*] – {dialogs.APPLICATION}")
            self.setWindowModified(not self.document.undo_stack.isClean())

    def _settle(self) -> None:
        """Take in what is being typed, and wait until no map reads a result file."""
        if focused := self.focusWidget():
            focused.clearFocus()
            if isinstance(focused, TextInput):
                focused.commit()  # an inactive window sends no focus events
            if focused.isVisible():
                focused.setFocus()
        self.workspace.maps.wait()

    def _may_run(self) -> bool:
        self._settle()
        if blocked := bool(blockers(self.document)):
            self.workspace.panel.show_tab("Messages")
        else:
            self.workspace.panel.show_plot()
        return not blocked and not self.runs.busy

    def run(self) -> None:
        if self._may_run():
            self.workspace.maps.chosen_day = None
            self.runs.run([self.document.current])

    def compare(self) -> None:
        if self._may_run():
            for key in self.document.keys:
                self.results.set_ticked(key, True)
            is_soil = self.document.project.is_column_alone
            self.workspace.views.setCurrentWidget(self.workspace.soil if is_soil else self.workspace.comparison)
            self.runs.run_what_is_missing()

    def add_counterpart(self) -> None:
        if self._may_run():
            self.runs.add_counterpart(self.document.current)

    def size_field(self) -> None:
        if self._may_run():
            from gshp_designer.gui.searches.size import SizeDialog  # which needs the solver, slow to load

            SizeDialog(self.document, self).open()

    def find_layout(self) -> None:
        if self._may_run():
            from gshp_designer.gui.searches.layout import LayoutDialog

            LayoutDialog(self.document, self).open()

    def carry_on(self) -> None:
        self._settle()
        document = self.document
        try:
            edits.add_scenario(document, carried_on(document.stored, document.scenario, self.outputs.current().result))
        except InputError as error:
            dialogs.warn(self, theme.sentence(error.reason))

    def verify(self) -> None:
        from gshp_designer.gui.searches.verify import VerifyDialog

        VerifyDialog(self.document, self).open()

    def write_report(self) -> None:
        if self._may_run():
            self.outputs.report()

    def add_pattern(self) -> None:
        self._settle()
        self.workspace.views.setCurrentIndex(0)
        dialog = PatternDialog(self.workspace.plan, self)
        dialog.adjustSize()
        # Over the form, so that the preview on the plan stays in sight.
        corner = self.workspace.inspector.mapToGlobal(self.workspace.inspector.rect().topRight())
        dialog.move(corner.x() - dialog.width() - 8, corner.y() + 8)
        dialog.open()

    def import_loads(self) -> None:
        """Into the main circuit of the current scenario."""
        self._settle()
        row = self.document.row
        self.document.select(Place("scenarios", (row,)))
        import_loads(self.document, row, None, self)

    def import_weather(self) -> None:
        self._settle()
        self.document.select(Place("weather"))
        open_weather(self.document, self)

    def evaluate_response_test(self) -> None:
        self._settle()
        if path := ask_for_table(self, "Open a thermal response test"):
            from gshp_designer.gui.importing.response_test import ResponseTestDialog  # which needs SciPy, slow to load

            ResponseTestDialog(self.document, path, self).open()

    def copy(self) -> None:
        if isinstance(table := QApplication.focusWidget(), FigureTable):
            table.copy()
        elif copied := edits.copied_selection(self.document):
            data = QMimeData()
            data.setData(_CLIPBOARD_TYPE, copied)
            QGuiApplication.clipboard().setMimeData(data)

    def paste(self) -> None:
        data, plan = QGuiApplication.clipboard().mimeData(), self.workspace.plan
        if data and data.hasFormat(_CLIPBOARD_TYPE):
            at = None if plan.cursor_at is None else tuple(plan.snapped(plan.to_metres(plan.cursor_at)).tolist())
            plan.keeps_fitting = at is None
            edits.paste(self.document, bytes(data.data(_CLIPBOARD_TYPE).data()), at)

    def select_all(self) -> None:
        self.document.select(Place("boreholes", tuple(range(len(self.document.project.boreholes)))))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and hasattr(self, "menus"):
            self.menus.draw_icons()
            self.workspace.inspector.rebuild()
            self.results.changed.emit()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_leave():
            event.ignore()
            return
        for dialog in self.findChildren(QDialog):
            dialog.reject()  # which stops a search
        self.hide()  # a run that is still compiling takes some seconds to stop
        self.files.release()
        self.document.undo_stack.clear()  # or it would, as it is destroyed, signal to widgets that are gone
        event.accept()
