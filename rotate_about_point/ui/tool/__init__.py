"""The toolbar tool: click a hinge, and turn the selection by hand."""
