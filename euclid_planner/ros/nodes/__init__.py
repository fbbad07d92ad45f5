"""The executables, and their parameters. They pass messages on, and decide nothing."""
