"""Tables → figures and pages."""
