"""Replaces PyInstaller's hook. QAudioSink needs no media plugin, and that would bring Qt Quick and a second FFmpeg."""

from PyInstaller.utils.hooks.qt import add_qt6_dependencies

hiddenimports, _plugins, datas = add_qt6_dependencies(__file__)
