"""The Trial record, and the files and data frames it is built from."""
