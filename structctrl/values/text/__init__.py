"""Every sentence about a value check. Nothing here decides anything."""
