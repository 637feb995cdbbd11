"""For the checker: reads reports and records, with no code of the runner or the printer."""
