"""A design review: its answers, the document that tells them, and that document as HTML and Markdown.

The work flows one way:

1. `answers` asks every question of a system, and `purpose` those of its requirements and parts.
2. `summary` and `sections` put the answers into words, as a plain `document`.
3. `page` and `markdown` render that document, and see nothing else.

`design_review` is the public face of all three. To add to the review, give `Answers` a field and its JSON key, and
list a function for it in `sections`. Only a new kind of block needs a change to the renderers.
"""
