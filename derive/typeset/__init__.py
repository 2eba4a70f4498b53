"""The page: formulas, figures, templates and the TeX engine. Nothing here does mathematics."""
