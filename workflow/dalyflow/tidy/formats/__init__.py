"""Bytes to cells with line numbers: text, workbooks, JSON and archives."""
