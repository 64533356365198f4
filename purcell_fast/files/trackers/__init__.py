"""The formats of programs that track animals in videos."""
