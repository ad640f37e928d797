"""Takes the pictures of the window for the README and the manual. Run `python -m docs.screenshots` on a display."""

import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtWidgets import QApplication

from gshp_designer.gui.application import prepare
from gshp_designer.gui.models.document import Place
from gshp_designer.gui.window import MainWindow

IMAGES = Path(__file__).with_name("images")


def settle(window: MainWindow) -> None:
    loop, calm = QEventLoop(), 0
    while calm < 3:
        QTimer.singleShot(400, loop.quit)
        loop.exec()
        calm = 0 if window.runs.busy else calm + 1


def compared(example: str) -> MainWindow:
    window = MainWindow()
    window.resize(1366, 800)
    window.show()
    window.files.open_example(example)
    window.compare()
    settle(window)
    return window


def take(window: MainWindow, name: str) -> None:
    settle(window)
    window.grab().save(str(IMAGES / f"{name}.png"))


def main() -> None:
    window = compared("goettingen")
    take(window, "goettingen")
    window.files.release()
    window = compared("freezing-house")
    window.workspace.views.setCurrentIndex(1)
    window.workspace.panel.show_tab("Ice")
    window.document.select(Place("layers", (0,)))
    take(window, "house")
    window.files.release()
    window = compared("shared-aquifer")
    window.workspace.views.setCurrentIndex(0)
    window.workspace.panel.show_tab("Wells")
    window.document.select(Place("doublets", (1,)))
    take(window, "aquifer")
    window.files.release()
    window = compared("water-pipe")
    window.document.select(Place("soil"))
    take(window, "soil")
    window.files.release()
    window = compared("apartments")
    for name, begin in (("size", window.size_field), ("layout", window.find_layout)):
        begin()
        dialog = QApplication.activeModalWidget()
        dialog.start()
        while dialog.busy:
            settle(window)
        dialog.grab().save(str(IMAGES / f"{name}.png"))
        dialog.reject()
    window.files.release()


if __name__ == "__main__":
    application = QApplication([])
    prepare(application)
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        main()
