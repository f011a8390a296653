"""Reports and exports, read from what journals recorded. Nothing here replays or locks one."""
