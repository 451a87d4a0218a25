"""Processes that take large requests and spreadsheets off the API's process.

Parsing holds the interpreter's lock, which would stall every other request, and a hostile file can take any memory.
"""
