"""A native app to paste into: Ctrl+V writes the clipboard's text to the file that is named."""

import os
import sys

import gi

gi.require_version("Gdk", "3.0")
gi.require_version("Gtk", "3.0")
from gi.repository import Gdk, Gtk


def write(name: str, text: str) -> None:
    with open(name + ".new", "w", encoding="utf-8") as draft:
        draft.write(text)
    os.replace(name + ".new", name)


def on_key(_: Gtk.Window, event: Gdk.EventKey) -> None:
    if event.keyval == Gdk.KEY_v:
        write(sys.argv[1], Gtk.Clipboard.get(Gdk.SELECTION_CLIPBOARD).wait_for_text() or "")


def on_focus(window: Gtk.Window, _: object) -> None:
    write(sys.argv[1] + ".focus", str(window.is_active()))


editor = Gtk.Window(title="Editor", default_width=700, default_height=400)
editor.add(Gtk.Label(label="Another program"))
editor.connect("key-press-event", on_key)
editor.connect("notify::is-active", on_focus)
editor.show_all()
Gtk.main()
