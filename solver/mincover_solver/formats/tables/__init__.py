"""Tables: text or a workbook becomes a grid, its header gives a layout, and that an instance."""
