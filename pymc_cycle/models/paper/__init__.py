"""The single-source-of-error model of Lenart, Kwiatkowski and Wróblewska."""
