"""A review as HTML, Markdown and JSON, and its figures."""
