"""Programs that help to maintain the project. They are not part of the package."""
