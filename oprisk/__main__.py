"""Lets `python -m oprisk` stand in for the `oprisk` command."""

from oprisk.cli import main

main()
