#!/bin/sh
# Removes what install.sh has put in place, and the compiled kernels. Projects, settings and own materials stay.
set -eu

if [ $# -gt 0 ]; then
    echo "Usage: uninstall.sh. It takes no options, and removes GSHP Designer from ~/.local." >&2
    exit 2
fi

program=$HOME/.local/lib/gshp-designer
data=${XDG_DATA_HOME:-$HOME/.local/share}

for name in gshp gshp-designer; do
    if [ "$(readlink "$HOME/.local/bin/$name")" = "$program/$name" ]; then
        rm "$HOME/.local/bin/$name"
    fi
done
rm -f "$data/applications/gshp-designer.desktop" "$data/mime/packages/gshp-designer.xml" \
    "$data"/icons/hicolor/*/apps/gshp-designer.*
rm -rf "$program" "${XDG_CACHE_HOME:-$HOME/.cache}/gshp-designer"

update-mime-database "$data/mime" >/dev/null 2>&1 || true
update-desktop-database "$data/applications" >/dev/null 2>&1 || true
echo "GSHP Designer is removed."
