"""`Trial`: all the data so far go in at every look, and a report comes out."""
