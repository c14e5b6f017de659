"""An ensemble as HTML: a page of its own, or a cell of a notebook."""
