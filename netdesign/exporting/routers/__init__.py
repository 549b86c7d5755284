"""Router configurations. A file changes the planned metrics and nothing else unless asked, and has an undo."""
