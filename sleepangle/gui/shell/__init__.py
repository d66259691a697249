"""What surrounds the places: menus and keys, the display, the desktop and unforeseen errors."""
