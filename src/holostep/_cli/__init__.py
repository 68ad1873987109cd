"""The command line: arguments, files and tables. No mathematics."""
