"""Files and Series in, one validated series out."""
