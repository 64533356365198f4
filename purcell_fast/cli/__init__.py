"""Typer commands: parse, call the library, print. Each imports what it needs when it runs."""

from purcell_fast.cli.app import main

__all__ = ["main"]
