"""A trend, damped cycles after Harvey and Trimbur (2003) and seasonals, each with its shocks."""
