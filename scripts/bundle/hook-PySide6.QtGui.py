"""Replaces PyInstaller's hook, to leave out plugins that would bring Qt Quick, Qt PDF and GTK with them."""

import re
from pathlib import Path

from PyInstaller.utils.hooks.qt import add_qt6_dependencies

UNUSED = re.compile(r"virtualkeyboard|qpdf|gtk3|eglfs|evdev|tuiotouch|linuxfb|minimalegl|vkkhrdisplay|vnc")

hiddenimports, plugins, datas = add_qt6_dependencies(__file__)
binaries = [(source, folder) for source, folder in plugins if not UNUSED.search(Path(source).name)]
