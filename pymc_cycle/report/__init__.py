"""A fit for people to read: a few sentences, CSV tables, figures and one HTML page."""
