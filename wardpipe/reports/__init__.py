"""What people read: tables, the two HTML reports and the workbook. Nothing here computes a plan."""
