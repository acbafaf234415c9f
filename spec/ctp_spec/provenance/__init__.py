"""The one record of the code and data that a run has used."""
