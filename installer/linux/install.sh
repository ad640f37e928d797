#!/bin/sh
# Installs GSHP Designer for this user: the program, its two commands, its menu entry, and the file type .gshp.
set -eu

if [ $# -gt 0 ]; then
    echo "Usage: install.sh. It takes no options, and installs GSHP Designer into ~/.local." >&2
    exit 2
fi

here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd -P)
program=$HOME/.local/lib/gshp-designer
commands=$HOME/.local/bin
data=${XDG_DATA_HOME:-$HOME/.local/share}

if [ ! -d "$here/_internal" ]; then
    echo "Run the install.sh that lies in the unpacked package, beside the program." >&2
    exit 2
fi

mkdir -p "$HOME/.local/lib" "$commands" "$data/applications" "$data/mime/packages" "$data/icons/hicolor"

# An older version goes only once the copy is whole, so a full disk leaves it working.
trap 'rm -rf "$program.new"' EXIT
rm -rf "$program.new"
cp -RP "$here" "$program.new" || { chmod -R u+w "$program.new"; exit 1; }
chmod -R u+w "$program.new"
rm -rf "$program" "${XDG_CACHE_HOME:-$HOME/.cache}/gshp-designer/kernels"
mv "$program.new" "$program"

for name in gshp gshp-designer; do
    if [ -e "$commands/$name" ] && [ "$(readlink "$commands/$name")" != "$program/$name" ]; then
        echo "Kept $commands/$name, which belongs to another installation. This one's is $program/$name."
    else
        ln -sf "$program/$name" "$commands/$name"
    fi
done

# A desktop entry escapes twice: within the quoted argument, and then as a string. Quotes are used only where they are
# needed, because xdg-open cannot read them outside of the large desktops.
start=$program/gshp-designer
case $start in
*[!A-Za-z0-9/._-]*) start=\"$(printf %s "$start" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')\" ;;
esac
{
    grep -v '^Exec=' "$program/desktop/gshp-designer.desktop"
    printf 'Exec=%s %%f\n' "$start"
} >"$data/applications/gshp-designer.desktop"
cp "$program/desktop/gshp-designer.xml" "$data/mime/packages/"
cp -R "$program/desktop/icons/." "$data/icons/hicolor/"
touch "$data/icons/hicolor"

if ! { update-mime-database "$data/mime" && update-desktop-database "$data/applications"; } >/dev/null 2>&1; then
    echo "For a double click to open projects, install shared-mime-info and desktop-file-utils, and run this again."
fi

echo "GSHP Designer is in the applications menu. To remove it, run $program/uninstall.sh"
case :$PATH: in
*:"$commands":*) ;;
*) echo "To use the commands gshp and gshp-designer, add $commands to your PATH." ;;
esac
