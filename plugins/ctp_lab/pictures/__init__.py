"""Pictures and pages. matplotlib loads only when one is drawn."""
