"""Charts as shapes and labels, which a template turns into SVG and the stylesheet colours."""
