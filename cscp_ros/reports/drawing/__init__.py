"""Maps and charts in matplotlib, shared by the plots, the report and the studies."""
