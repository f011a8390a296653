"""What each panel of the page shows, as rows and pages."""
