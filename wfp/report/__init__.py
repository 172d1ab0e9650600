"""Results to page, workbook and terminal. Computes nothing."""
