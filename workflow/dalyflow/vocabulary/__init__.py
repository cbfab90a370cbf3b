"""The words that all parts share: age bands, days, tables, findings and errors."""
