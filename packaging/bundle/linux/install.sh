#!/bin/sh
# Adds this folder's eegreview to the user's menu, path and EDF files. With --remove, takes it out again.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/eegreview.desktop
types=$data/mime/packages/eegreview.xml
icon=$data/icons/hicolor/scalable/apps/eegreview.svg
link=$HOME/.local/bin/eegreview

case ${1:-} in
--remove)
    rm -f "$entry" "$types" "$icon"
    if [ "$(readlink "$link")" = "$here/eegreview" ]; then rm "$link"; fi
    ;;
"")
    for file in "$entry" "$types" "$icon" "$link"; do mkdir -p "$(dirname "$file")"; done
    # A desktop entry escapes twice: once inside the quotes, and once as a value.
    program=$(printf '%s' "$here/eegreview" | sed 's/["`$\\]/\\&/g; s/\\/\\\\/g; s/%/%%/g')
    { grep -v '^Exec=' "$here/eegreview.desktop"; printf 'Exec="%s" %%f\n' "$program"; } >"$entry"
    cp "$here/eegreview.xml" "$types"
    cp "$here/eegreview.svg" "$icon"
    if [ -e "$link" ] && [ ! -L "$link" ]; then
        echo "$link is another installation and stays as it is." >&2
    else
        ln -sfn "$here/eegreview" "$link"
    fi
    ;;
*)
    echo "usage: $0 [--remove]" >&2
    exit 2
    ;;
esac

if command -v update-mime-database >/dev/null && [ -d "$data/mime" ]; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database >/dev/null && [ -d "$data/applications" ]; then
    update-desktop-database "$data/applications"
fi
