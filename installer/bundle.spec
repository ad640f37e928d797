# PyInstaller's recipe: one folder for both programs. `build.py` runs it.
import sys
from pathlib import Path

sys.path.insert(0, SPECPATH)
from bundling import contents, icons, licences, macos
from bundling.product import CONSOLE, INSTALLER, ROOT, WINDOW

work = Path(workpath)
entries = {WINDOW: INSTALLER / "entry" / "window.py", CONSOLE: INSTALLER / "entry" / "console.py"}

found = Analysis(
    list(map(str, entries.values())),
    pathex=[str(ROOT)],
    hiddenimports=contents.own_modules(),
    datas=contents.own_data(),
    excludes=contents.UNUSED_MODULES,
)
files = [entry for entry in found.binaries + found.datas if contents.is_wanted(*entry)]

# Links are PyInstaller's own, as is what it has made in its work folder. A namespace package has no file.
sources = [
    source
    for _, source, kind in [*found.scripts, *found.pure, *files]
    if kind != "SYMLINK" and source != "-" and not Path(source).is_relative_to(work)
]
components, untraced = licences.trace(sources)
licences.write(components, untraced, work / "licences")

(work / "build-id").write_text(contents.build_id(f"{each.name} {each.version}" for each in components))
files.append(("build-id", str(work / "build-id"), "DATA"))

icon = None
if sys.platform == "win32":
    (icon := work / "app.ico").write_bytes(icons.ico())
elif sys.platform == "darwin":
    (icon := work / macos.ICON).write_bytes(icons.icns())
    # Only the .app is copied from the disk image, and nothing may be added to it once it is signed.
    files += Tree(str(work / "licences"), prefix="licences")

modules = PYZ(found.pure)


def program(name):
    left_out = {path.stem for other, path in entries.items() if other != name}
    if name == CONSOLE and sys.platform == "linux":
        left_out.add("pyi_rth_pyside6")  # it loads Qt at once, whose libraries a server may lack
    scripts = [entry for entry in found.scripts if entry[0] not in left_out]
    return EXE(
        modules, scripts, name=name, console=name == CONSOLE, icon=icon and str(icon), exclude_binaries=True, upx=False
    )


folder = COLLECT(*map(program, entries), files, name=WINDOW, upx=False)
if sys.platform == "darwin":
    BUNDLE(
        folder, name=macos.APPLICATION, icon=str(icon), bundle_identifier=macos.IDENTIFIER, info_plist=macos.INFO_PLIST
    )
