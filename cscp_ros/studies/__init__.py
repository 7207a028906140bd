"""`cscp study`: many missions, compared."""
